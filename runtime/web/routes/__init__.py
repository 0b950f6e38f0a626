"""The API. The `router` of every module here is served."""
