"""The lists of commands in ``--help``, under the tasks that they serve."""

from typing import Any

from typer.core import TyperGroup

_TASKS = {
    "maiml-rdf": {
        "Fill a lake": "ingest lake",
        "Ask questions": "table search show diff arrays attachments lineage query serve",
        "Say what terms mean, and which samples are one": "terms samples",
        "Check files": "validate verify",
        "Convert a file": "import to-rdf to-maiml to-pnml to-xes",
        "Pass files on": "export sign encrypt decrypt",
    },
    "terms": {
        "Look things up": "list concepts values history check",
        "Map terms": "suggest accept map map-value reject skip unmap undo",
        "Keep your own concepts and units": (
            "add-concept edit-concept deprecate add-unit remove-unit"
        ),
        "Exchange with others": "import export",
    },
}


class CommandsByTask(TyperGroup):
    # Typer's releases differ in where the classes of these two arguments come from.
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        if self.name not in _TASKS:
            super().format_commands(ctx, formatter)
            return
        widest = max(map(len, self.commands))
        room = formatter.width - widest - 4
        for task, names in _TASKS[self.name].items():
            with formatter.section(task):
                formatter.write_dl(
                    [
                        (name.ljust(widest), self.commands[name].get_short_help_str(room))
                        for name in names.split()
                    ]
                )
