"""`smolkg check`: what is wrong with a program and its last state, or with one query."""

import json
import sys
from argparse import Namespace
from dataclasses import dataclass, field

from smolkg.errors import Diagnostic, Error, InputError, collecting_caveats
from smolkg.frontends.cli.loading import LoadedProgram, launch_of
from smolkg.frontends.cli.loading_flags import workspace_options
from smolkg.frontends.terminal import complain, counted, say
from smolkg.runtime.checking import Checkable
from smolkg.text import Text, read_text
from smolkg.workspace.workspace import Workspace


@dataclass
class _Findings:
    """`verdict` is about the last state, if that was looked at."""

    diagnostics: list[Diagnostic] = field(default_factory=list)
    types: dict[str, str] | None = None
    verdict: Diagnostic | None = None

    @property
    def errors(self) -> list[Diagnostic]:
        return [each for each in (*self.diagnostics, self.verdict) if each and each.is_error]


def passes_check(options: Namespace) -> bool:
    findings = _Findings()
    if options.format == "text":
        try:
            _find(options, findings)
        finally:
            _write_diagnostics(findings)
        _write_conclusion(findings)
        return not findings.errors
    with collecting_caveats() as caveats:
        try:
            _find(options, findings)
        except Error as error:
            findings.diagnostics.append(
                error.as_diagnostic("input" if isinstance(error, InputError) else "run")
            )
            raise
        finally:
            findings.diagnostics[:0] = dict.fromkeys(caveat.as_diagnostic("input") for caveat in caveats)
            _write_json(findings)
    return not findings.errors


def _find(options: Namespace, findings: _Findings) -> None:
    query = read_text(options.query_file) if options.query_file else None
    query = query if options.query is None else Text(options.query, "<query>")
    if query is None and (options.argument or options.expect):
        raise InputError("--argument and --expect are about a query", hint="give one with -q or --query-file")
    chosen = workspace_options(options, output=sys.stderr, checking=query is None, launch=launch_of(options))
    workspace = Workspace(options.files, options.ontology, chosen)
    if query is not None:
        arguments, expected = dict(options.argument), dict(options.expect)
        types, findings.diagnostics = workspace.checks.infer(query, arguments, expected, options.strict)
        findings.types = {} if findings.errors else types
        return
    findings.diagnostics = workspace.checks.diagnose()
    # A clause that is sure to be inconsistent does not keep the program from showing the objects at fault.
    can_run = all(each.code == "inconsistent-links" for each in findings.errors)
    if can_run and not options.static and _has_state_to_check(workspace, options):
        workspace.reader = None  # it changes nothing
        LoadedProgram(workspace, options).advance_for_question()
        verdict = workspace.engine.verdict()
        findings.verdict = Diagnostic("inconsistent", str(verdict), is_error=not verdict)


def _has_state_to_check(workspace: Workspace, options: Namespace) -> bool:
    if not isinstance(workspace.runtime, Checkable) or options.at is not None or options.break_when:
        return True
    return options.reasoner == "owl" and workspace.has_ontology()


def _write_diagnostics(findings: _Findings) -> None:
    for diagnostic in findings.diagnostics:
        (say if findings.types is None else complain)(str(diagnostic))


def _write_conclusion(findings: _Findings) -> None:
    if findings.types is not None:
        for name, concept in findings.types.items():
            say(f"?{name}: {concept}")
        return
    errors = sum(each.is_error for each in findings.diagnostics)
    warnings = len(findings.diagnostics) - errors
    if errors or not findings.verdict:
        say(
            (counted(errors, "error") if errors else "no errors")
            + f", {counted(warnings, 'warning')}" * bool(warnings)
        )
    if findings.verdict:
        say(findings.verdict.message)


def _write_json(findings: _Findings) -> None:
    faults = [findings.verdict] if findings.verdict and findings.verdict.is_error else []
    report: dict[str, object] = {
        "ok": not findings.errors,
        "diagnostics": list(map(_as_json, [*findings.diagnostics, *faults])),
    }
    if findings.types is not None:
        report["types"] = findings.types
    print(json.dumps(report, indent=2))


def _as_json(diagnostic: Diagnostic) -> dict[str, object]:
    span = diagnostic.span
    return {
        "severity": diagnostic.severity,
        "code": diagnostic.code,
        "message": diagnostic.message,
        "hint": diagnostic.hint or None,
        "file": span and span.file,
        "line": span and span.line,
        "column": span and span.column,
        "length": span and span.length,
    }
