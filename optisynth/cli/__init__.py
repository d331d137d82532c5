"""The command line. Nothing is imported before `main` can catch a Ctrl-C."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

INTERRUPTED = 130


def main(arguments: "Sequence[str] | None" = None) -> int:
    """Run a command, and return its exit status. A failure is a message, not a traceback."""
    try:
        from optisynth.cli.application import run_command

        return run_command(arguments)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        if arose_from_interrupt(error):
            return INTERRUPTED
        raise


def arose_from_interrupt(error: BaseException | None) -> bool:
    """A library that is interrupted while it loads may raise an error of its own instead."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None
