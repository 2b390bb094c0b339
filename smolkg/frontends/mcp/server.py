"""Each question is put as a client's of the endpoint is: by the same worker, under the same limits."""

import asyncio
import threading
from collections.abc import Sequence
from concurrent.futures import Future, wait
from functools import partial
from importlib.metadata import version
from typing import TextIO

import anyio
from mcp import MCPError, types
from mcp.server.lowlevel import Server  # the SDK's other server would set up the program's logging
from mcp.server.stdio import stdio_server

from smolkg.errors import Error, collecting_caveats, collecting_hints
from smolkg.frontends.mcp.questions import Questions
from smolkg.frontends.mcp.tools import INSTRUCTIONS, TOOLS, AssistantTool
from smolkg.frontends.server.refusals import text_of_refusal
from smolkg.frontends.server.settings import ServerSettings
from smolkg.frontends.server.worker import Worker
from smolkg.workspace.workspace import Workspace


class AssistantServer:
    def __init__(self, workspace: Workspace, settings: ServerSettings) -> None:
        self._workspace = workspace
        self._worker = Worker(workspace, settings.timeout)
        self._most_rows = settings.max_rows

    def serve(self, requests: TextIO, answers: TextIO) -> None:
        """Return once the client has left. Ctrl-C interrupts this, also while a read blocks."""
        ended: Future[None] = Future()

        def run() -> None:
            try:
                ended.set_result(asyncio.run(self._serve(requests, answers)))
            except* BrokenPipeError:
                ended.set_result(None)
            except* Exception as errors:
                ended.set_exception(errors)

        threading.Thread(target=run, name="smolkg mcp", daemon=True).start()
        while not wait([ended], 0.2).done:
            pass
        ended.result()

    def close(self) -> None:
        self._worker.close()

    async def is_disconnected(self) -> bool:
        """The SDK cancels a call whose client has left."""
        return False

    async def _serve(self, requests: TextIO, answers: TextIO) -> None:
        server = Server(
            "smolkg",
            version=version("smolkg"),
            instructions=INSTRUCTIONS,
            on_list_tools=self._list_tools,
            on_call_tool=self._call_tool,
        )
        async with stdio_server(anyio.wrap_file(requests), anyio.wrap_file(answers)) as (incoming, outgoing):
            await server.run(incoming, outgoing, server.create_initialization_options())

    async def _list_tools(self, _context: object, _page: object) -> types.ListToolsResult:
        return types.ListToolsResult(tools=[tool.declaration() for tool in TOOLS.values()])

    async def _call_tool(self, _context: object, call: types.CallToolRequestParams) -> types.CallToolResult:
        if (tool := TOOLS.get(call.name)) is None:
            raise MCPError(types.INVALID_PARAMS, f"there is no tool '{call.name}'")
        given = call.arguments or {}
        if given.keys() != tool.parameters.keys() or not all(
            isinstance(each, str) for each in given.values()
        ):
            wanted = ", ".join(f"a text as '{name}'" for name in tool.parameters) or "no arguments"
            return _result(f"{call.name} takes {wanted}", is_error=True)
        work = partial(self._answer, tool, [given[name] for name in tool.parameters])
        try:
            return await self._worker.do_or_move(work, self)
        except Error as error:
            return _result(text_of_refusal(error), is_error=True)

    def _answer(self, tool: AssistantTool, arguments: Sequence[str]) -> types.CallToolResult:
        with collecting_caveats() as caveats, collecting_hints() as hints:
            try:
                text = tool.ask(Questions(self._workspace.engine, self._most_rows), *arguments)
            except Error as error:
                return _result(text_of_refusal(error), is_error=True)
        notes = [each.render("warning: ") for each in caveats] + [each.render("hint: ") for each in hints]
        return _result("\n\n".join([text, *dict.fromkeys(notes)]))


def _result(text: str, is_error: bool = False) -> types.CallToolResult:
    text = text.encode(errors="backslashreplace").decode()  # JSON in UTF-8 cannot hold a lone surrogate
    return types.CallToolResult(content=[types.TextContent(text=text)], is_error=is_error)
