// A text area with a coloured copy behind it. So the browser does the editing, the undoing and the speaking.

import { html, patch } from "../dom.js";
import { CompletionList } from "./completion.js";
import { colouredLines, SPARQL } from "./highlighting.js";

export class Editor {
  #copy = html("div", { class: "copy", "aria-hidden": true });
  #completions;

  /** `complete` is as for a CompletionList. With `isOneLine`, Enter alone submits. */
  constructor(box, { label, complete, onSubmit, onInput = () => {}, isOneLine = false, ...attributes }) {
    const plain = { spellcheck: false, autocapitalize: "off", autocomplete: "off", rows: 1 };
    this.area = html("textarea", { "aria-label": label, ...plain, ...attributes });
    box.classList.add("editor", "code", isOneLine ? "one-line" : "numbered");
    box.append(html("div", {}, this.#copy, this.area));
    this.#completions = new CompletionList(this, box, complete);
    this.area.addEventListener("input", () => {
      this.showProblems([]);
      onInput();
    });
    this.area.addEventListener("keydown", (event) => {
      if (event.isComposing || this.#completions.takesKey(event)) return;
      const isCommand = event.ctrlKey || event.metaKey;
      if (event.key === "Enter" && (isCommand || isOneLine)) onSubmit();
      else if (event.key === "Enter") this.#breakLine();
      else if (event.key === "/" && isCommand) this.#toggleComment();
      else return;
      event.preventDefault();
      this.#completions.close();
    });
  }

  get text() {
    return this.area.value;
  }

  set text(text) {
    this.area.value = text;
    this.#completions.close();
    this.showProblems([]);
  }

  /** Each has a `severity` and a `span`. One that lies past its line marks the last character. */
  showProblems(problems) {
    const marks = problems.map(({ span, severity }) => {
      const [start, end] = this.offsetsOf(span);
      const visible = /\S/.test(this.text.slice(start, end))
        ? start
        : Math.max(0, this.text.slice(0, start).trimEnd().length - 1);
      return { start: visible, end: visible === start ? end : visible + 1, kind: `at-${severity}` };
    });
    this.area.ariaInvalid = problems.some(({ severity }) => severity === "error");
    patch(
      this.#copy,
      colouredLines(this.text, SPARQL, marks).map((line) => html("div", {}, line)),
    );
    this.area.scrollTop = 0;
  }

  /** Where a span of the server's begins and ends. That counts code points. One without a `length` is a word. */
  offsetsOf({ line, column, length }) {
    const lines = this.text.split("\n");
    const after = (start, count) =>
      start + [...this.text.slice(start, start + 2 * count)].slice(0, count).join("").length;
    const start = after(
      lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0),
      column - 1,
    );
    return [
      start,
      length ? after(start, length) : start + this.text.slice(start).match(/^(?:"[^"\n]*"|[^\s,;(){}])*/)[0].length,
    ];
  }

  /** Replace some characters in a way that can be undone. */
  replace(start, end, text) {
    this.area.focus();
    this.area.setSelectionRange(start, end);
    if (document.execCommand("insertText", false, text)) return;
    this.area.setRangeText(text, start, end, "end");
    this.area.dispatchEvent(new Event("input"));
  }

  /** Where the character at an offset is on the screen. */
  placeOf(offset) {
    const before = this.text.slice(0, offset).split("\n");
    const line = this.#copy.children[before.length - 1];
    const texts = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
    let column = before.at(-1).length;
    while (texts.nextNode()) {
      if (column <= texts.currentNode.length) {
        const range = new Range();
        range.setStart(texts.currentNode, column);
        return range.getBoundingClientRect();
      }
      column -= texts.currentNode.length;
    }
    return line.getBoundingClientRect();
  }

  #lineStart(offset) {
    return this.text.slice(0, offset).lastIndexOf("\n") + 1;
  }

  #breakLine() {
    const { selectionStart, selectionEnd } = this.area;
    const line = this.text.slice(this.#lineStart(selectionStart), selectionStart);
    this.replace(selectionStart, selectionEnd, `\n${line.match(/^[ \t]*/)[0]}${/[{[]\s*$/.test(line) ? "  " : ""}`);
  }

  #toggleComment() {
    const start = this.#lineStart(this.area.selectionStart);
    const end = `${this.text}\n`.indexOf("\n", Math.max(this.area.selectionStart, this.area.selectionEnd - 1));
    const lines = this.text.slice(start, end).split("\n");
    const areComments = lines.every((line) => /^\s*#/.test(line));
    const changed = lines.map((line) => (areComments ? line.replace(/# ?/, "") : `# ${line}`)).join("\n");
    this.replace(start, end, changed);
    if (lines.length > 1) this.area.setSelectionRange(start, start + changed.length);
  }
}
