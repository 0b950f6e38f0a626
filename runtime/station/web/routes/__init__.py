"""The API. The `router` of every module here is served.

A read needs a viewer and anything else an engineer, unless the route is marked with `access.callers.needs`.
`caller()`, from the same module, tells who is asking; `common.carry_out` puts that on the command.
"""
