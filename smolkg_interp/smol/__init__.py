"""The SMOL interpreter. A program goes through `syntax`, `analysis` and `compiler` to the `machine`.

`checking` finds its type errors without running it.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from smolkg.errors import InputError
from smolkg.runtime import Host, Runtime
from smolkg.runtime.language import LanguageHost, LanguageOptions
from smolkg.text import Text
from smolkg_interp.smol.analysis.resolve import resolve
from smolkg_interp.smol.checking.runtime import CheckableRuntime
from smolkg_interp.smol.machine.recursion import deep_recursion
from smolkg_interp.smol.syntax.outline import outline
from smolkg_interp.smol.syntax.parser import parse

if TYPE_CHECKING:
    from smolkg.runtime.editing import EditorSyntax

__all__ = ["load", "outline"]


def load(sources: Sequence[Text], host: Host) -> Runtime:
    """Compile a SMOL program.

    Args:
        sources: Its files.
        host: What the program prints to and asks.

    Returns:
        The program, not yet started. It is also Debuggable, Checkable and Recording.

    Raises:
        InputError: The files have a syntax error, or do not make one program.
    """
    declarations = [declaration for source in sources for declaration in parse(source)]
    options = host.language_options() if isinstance(host, LanguageHost) else LanguageOptions()
    try:
        with deep_recursion:
            return CheckableRuntime(sources, declarations, resolve(declarations, options, host.refuse), host)
    except RecursionError:  # Python's compiler has a limit of its own
        raise InputError(f"{sources[0].name}: the program is nested too deeply to be compiled") from None


def editing() -> "EditorSyntax":
    from smolkg_interp.smol.editor.texts import SmolSyntax

    return SmolSyntax()
