"""From a record of a loop's output and measurement to a model, and from the model to gains."""
