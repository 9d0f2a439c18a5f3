"""The `dnamix` command. Each subcommand is the `command` of the module of its name, imported when it is asked for."""

import gc
import os
import signal
import sys
from importlib import import_module

import click

from ..errors import DnamixError
from ..output.text import printable
from ..version import __version__
from .deferred import defer_unused_imports

COMMANDS = (
    *("inspect", "init", "check", "schema", "plan"),
    *("lr", "fit", "deconvolve", "diagnose", "simulate", "intervals"),
    *("contributors", "noncontributors", "persons", "search", "compare", "batch", "report", "replay"),
    *("calibrate", "validate"),
)


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"{__package__}.{cmd_name}").command
        return command


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="dnamix")
def cli() -> None:
    """Exact likelihood ratios, deconvolution and model checks for forensic DNA mixtures.

    Exit codes: 0 a result, 1 no result that can be trusted, 2 bad usage or input.

    \b
    Example:
      dnamix lr sample_cases/two-person.yaml
    """


def _fail(message: str, code: int) -> int:
    click.echo(f"Error: {printable(message, lines=True)}", err=True)
    return code


def run(arguments: list[str] | None = None) -> int:
    try:
        code = cli.main(arguments, prog_name="dnamix", standalone_mode=False)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except DnamixError as error:
        return _fail(str(error), error.exit_code)
    except MemoryError:
        return _fail("the machine ran out of memory. Set a lower --max-memory or --jobs, or use fewer unknowns.", 1)
    except (click.Abort, KeyboardInterrupt):
        return 128 + signal.SIGINT
    except OSError as error:
        return _fail(f"{error.filename or 'the output'}: {error.strerror or error}.", 1)
    return code if isinstance(code, int) else 0


def main() -> None:
    # Work is shared between processes, so BLAS threads would only compete with them. This must precede numpy's import.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[variable] = "1"
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # The imports make many objects and no garbage. Looking for some among them slows start-up and exit.
    gc.set_threshold(50_000, 20, 20)
    defer_unused_imports()
    code = run()
    gc.freeze()
    sys.exit(code)
