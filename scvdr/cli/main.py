"""The `scvdr` command, and how its errors end."""

import atexit
import errno
import gc
import os
import signal
import stat
import sys
import warnings
from typing import Any

import click

from scvdr.cli import audit, browse, rescue, study
from scvdr.cli.output import note
from scvdr.errors import ScvdrError, ScvdrWarning
from scvdr.version import VERSION

COULD_NOT_RUN = 2
_INTERRUPTED = 130
_PIPE_CLOSED = 141
_TERMINATED = 143
_ONLY_READ = ("info", "ls", "dump")

_SUMMARY_WIDTH = 100
TASKS = {
    "Get and look at data": ("fetch", "info", "ls", "dump", "sample"),
    "Rescue a disc": ("check", "repair", "extract", "manifest", "mount"),
    "Study a region": ("catalog", "export", "summarize", "map", "plot"),
    "Audit a migration": ("compare", "migrate"),
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in TASKS.values() for name in names]

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for task, names in TASKS.items():
            commands = [self.commands[name] for name in names]
            with formatter.section(task):
                formatter.write_dl(
                    [(f"{c.name:{width}}", c.get_short_help_str(_SUMMARY_WIDTH)) for c in commands]
                )

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("default", ScvdrWarning)
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            try:
                try:
                    return super().invoke(ctx)
                finally:
                    sys.stdout.flush()
            except ScvdrError as fault:
                command = self.commands[ctx.invoked_subcommand or ""]
                can_salvage = any(option.name == "salvage" for option in command.params)
                note(str(fault if can_salvage else fault.finding))
                ctx.exit(COULD_NOT_RUN)
            except OSError as fault:
                if not _is_closed_pipe(fault):
                    note(f"{fault.filename or 'output'}: {fault.strerror or fault}")
                    ctx.exit(COULD_NOT_RUN)
                # The reader has seen enough, as `head` does; Python must not flush again at exit.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                # A verdict that was cut short must not read as a pass.
                ctx.exit(0 if ctx.invoked_subcommand in _ONLY_READ else _PIPE_CLOSED)
            except KeyboardInterrupt:
                note("interrupted")
                ctx.exit(_INTERRUPTED)


def _is_closed_pipe(fault: OSError) -> bool:
    """Return whether the output's reader has gone. Windows calls that an invalid argument."""
    if sys.platform == "win32" and fault.errno == errno.EINVAL:
        return fault.filename is None and stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(fault, BrokenPipeError)


@click.group(
    cls=_Commands,
    commands=[
        command
        for module in (browse, rescue, study, audit)
        for command in vars(module).values()
        if isinstance(command, click.Command)
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="scvdr", message="%(prog)s %(version)s")
def cli() -> None:
    """Read NASA's Magellan SCVDR volumes: Venus radar scattering and emissivity.

    A SOURCE is a folder, a disc image, an archive, a URL, a catalogue, a label or a data file.
    The exit code is 0 for success, 1 if faults or differences were found or something could not
    be read, and 2 if the command could not run.

    \b
    Example:
      scvdr info sample_volumes/MG_2101
    """


def main() -> None:
    """Set the process up, and run the command."""
    # BLAS has next to nothing to do here, and its threads would only spin beside the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # So that a kill also clears away drafts and temporary files.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(_TERMINATED))
    # Python's last search for garbage takes a fifth of a short command, and frees nothing of use.
    atexit.register(gc.freeze)
    cli(prog_name="scvdr")
