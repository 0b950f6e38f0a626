"""From the sections of a plant file to checked tags and blocks, in their order of execution."""
