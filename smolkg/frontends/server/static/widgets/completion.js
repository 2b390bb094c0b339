// The list of what may stand at an editor's caret.

import { html, patch } from "../dom.js";
import { coalesced } from "../pacing.js";

const BEGUN = /(?:[?$]|[\p{L}\p{N}_-]*:)?[\p{L}\p{N}_-]*$/u;
const TELLING = /[?$:]|[\p{L}_].$/u;
const REST_MILLISECONDS = 40;

export class CompletionList {
  #editor;
  #list;
  #offered = [];
  #chosen = 0;
  #isWanted = false;
  #refresh;

  /** `complete` takes a text and an offset in code points, and gives the server's candidates. */
  constructor(editor, box, complete) {
    this.#editor = editor;
    this.#list = html("ul", {
      id: `${box.id}-completions`,
      class: "completions",
      role: "listbox",
      "aria-label": "Completions",
      hidden: "",
    });
    this.#refresh = coalesced(
      () => this.#fetch(complete),
      () => REST_MILLISECONDS,
    );
    box.append(this.#list);
    editor.area.ariaAutoComplete = "list";
    editor.area.setAttribute("aria-controls", this.#list.id);
    editor.area.addEventListener("input", (event) => this.#onInput(event));
    for (const name of ["blur", "pointerdown"]) editor.area.addEventListener(name, () => this.close());
    this.#list.addEventListener("pointerdown", (event) => event.preventDefault());
  }

  close() {
    this.#isWanted = false;
    this.#offer([]);
  }

  /** Says whether a key was meant for the list. */
  takesKey(event) {
    const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const count = this.#offered.length;
    if (event.key === " " && event.ctrlKey) this.#open();
    else if (count && step) this.#choose((this.#chosen + step + count) % count);
    else if (count && event.key === "Escape") this.close();
    else if (count && ["Enter", "Tab"].includes(event.key) && !(event.ctrlKey || event.metaKey || event.shiftKey))
      this.#accept(this.#chosen);
    else {
      if (/^(Arrow|Page|Home|End|Escape)/.test(event.key)) this.close();
      return false;
    }
    event.preventDefault();
    return true;
  }

  get #caret() {
    return this.#editor.area.selectionStart;
  }

  get #begun() {
    return this.#editor.text.slice(Math.max(0, this.#caret - 256), this.#caret).match(BEGUN)[0];
  }

  #open() {
    this.#isWanted = true;
    this.#refresh();
  }

  #onInput(event) {
    const isTyped = event.inputType === "insertText" && event.data?.length === 1;
    const begun = this.#begun.toLowerCase();
    if (!begun || !(this.#isWanted || (isTyped && TELLING.test(begun)))) return this.close();
    // Until the server answers, only what still fits can be taken.
    this.#offer(this.#offered.filter(({ text }) => text.toLowerCase().includes(begun) && text.toLowerCase() !== begun));
    this.#open();
  }

  async #fetch(complete) {
    const [text, caret] = [this.#editor.text, this.#caret];
    if (!this.#isWanted) return;
    const candidates = await complete(text, [...text.slice(0, caret)].length).catch(() => []);
    if (!this.#isWanted || text !== this.#editor.text || caret !== this.#caret) return;
    // After a whole word, Enter begins a new line.
    this.#offer(
      candidates.some((each) => each.text === this.#begun && each.kind !== "prefix")
        ? []
        : candidates.filter((each) => each.text !== this.#begun),
    );
  }

  #offer(candidates) {
    const picked = this.#chosen > 0 && this.#offered[this.#chosen].text;
    this.#offered = candidates;
    this.#list.hidden = !candidates.length;
    this.#choose(
      Math.max(
        0,
        candidates.findIndex(({ text }) => text === picked),
      ),
    );
    if (!candidates.length) return;
    const { left, top, bottom } = this.#editor.placeOf(this.#caret - this.#begun.length);
    const fitsBelow = bottom + this.#list.offsetHeight < innerHeight;
    this.#list.style.left = `${Math.max(0, Math.min(left - 9, innerWidth - this.#list.offsetWidth - 4))}px`;
    this.#list.style.top = `${fitsBelow ? bottom + 3 : top - this.#list.offsetHeight}px`;
  }

  #choose(chosen) {
    this.#chosen = chosen;
    const option = ({ text, kind, detail, fits }, place) =>
      html(
        "li",
        {
          id: `${this.#list.id}-${place}`,
          role: "option",
          class: fits ? "fits" : undefined,
          "aria-selected": place === chosen,
          click: () => this.#accept(place),
        },
        html("span", {}, text),
        html("span", { class: "note" }, kind === "prefix" ? kind : detail || kind),
      );
    patch(this.#list, this.#offered.map(option));
    const element = this.#list.children[chosen];
    element?.scrollIntoView({ block: "nearest" });
    if (element) this.#editor.area.setAttribute("aria-activedescendant", element.id);
    else this.#editor.area.removeAttribute("aria-activedescendant");
  }

  #accept(place) {
    const { text, kind } = this.#offered[place];
    const rest = this.#editor.text.slice(this.#caret).match(/^[\p{L}\p{N}_:-]*/u)[0];
    this.close();
    this.#editor.replace(this.#caret - this.#begun.length, this.#caret + rest.length, text);
    if (kind === "prefix") this.#open();
  }
}
