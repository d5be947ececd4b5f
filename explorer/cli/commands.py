"""The subcommands. Each is the `command` of the module of its name, imported only when it runs."""

COMMANDS = {
    "init": "Write a commented starter spec.",
    "schema": "Print the spec's JSON Schema, for editors.",
}
