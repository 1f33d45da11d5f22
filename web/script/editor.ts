// CodeMirror, behind the few calls that the page makes. All positions are in UTF-16 units.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightSpecialChars,
  keymap,
  type ViewUpdate,
} from "@codemirror/view";
import { breakpointGutter, breakpointLines } from "./breakpoints.ts";
import { language } from "./languages.ts";

interface Range {
  from: number;
  to: number;
}

const relit = StateEffect.define<DecorationSet>();

const lights = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (lit, { effects, changes }) =>
    effects.find((effect) => effect.is(relit))?.value ?? lit.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

export class Editor {
  #view: EditorView;
  /** The files that are not on screen keep their undo history and breakpoints here. */
  #states = new Map<number, EditorState>();
  #document = -1;
  #file = 0;
  #onText: (text: string) => void;
  #onBreakpoints: (lines: Uint32Array) => void;

  constructor(
    parent: HTMLElement,
    onText: (text: string) => void,
    onBreakpoints: (lines: Uint32Array) => void,
  ) {
    this.#view = new EditorView({ parent });
    this.#onText = onText;
    this.#onBreakpoints = onBreakpoints;
  }

  /** Shows a file of a document. `text` is read only the first time. */
  show(document: number, file: number, machine: string, text: string, label: string): void {
    if (document === this.#document) this.#states.set(this.#file, this.#view.state);
    else this.#states.clear();
    [this.#document, this.#file] = [document, file];
    this.#view.setState(this.#states.get(file) ?? this.#newState(machine, text, label));
  }

  mark(problems: Diagnostic[]): void {
    const marks = problems.map((problem) => ({ ...problem, ...this.#within(problem) }));
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }

  /** Lights the rule in use and the source of the selection. */
  light(inUse: Range | undefined, selected: Range | undefined): void {
    const { doc } = this.#view.state;
    const decorations = [];
    if (inUse) {
      const { from, to } = this.#within(inUse);
      for (let line = doc.lineAt(from).number; line <= doc.lineAt(to).number; line++) {
        decorations.push(Decoration.line({ class: "in-use" }).range(doc.line(line).from));
      }
    }
    const { from, to } = this.#within(selected ?? { from: 0, to: 0 });
    if (from < to) decorations.push(Decoration.mark({ class: "selected-source" }).range(from, to));
    this.#view.dispatch({ effects: relit.of(Decoration.set(decorations, true)) });
    const target = selected ?? inUse;
    if (target && !this.#view.hasFocus) this.#scrollTo(this.#within(target).from);
  }

  /** Puts the cursor at a position. */
  visit(position: number): void {
    const anchor = Math.min(position, this.#view.state.doc.length);
    this.#view.dispatch({ selection: { anchor }, scrollIntoView: true });
    this.#view.focus();
  }

  destroy(): void {
    this.#view.destroy();
  }

  /** Scrolls the editor alone. On a phone, scrolling the page would take the picture away. */
  #scrollTo(position: number): void {
    const { top, bottom } = this.#view.lineBlockAt(position);
    const scroller = this.#view.scrollDOM;
    if (top < scroller.scrollTop || bottom + 40 > scroller.scrollTop + scroller.clientHeight) {
      scroller.scrollTop = top - scroller.clientHeight / 2;
    }
  }

  #within({ from, to }: Range): Range {
    const { length } = this.#view.state.doc;
    return { from: Math.min(from, length), to: Math.min(to, length) };
  }

  #newState(machine: string, doc: string, label: string): EditorState {
    // The page gives Mod-Enter to Run.
    const keys = [
      ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"),
      ...historyKeymap,
      ...searchKeymap,
    ];
    const extensions = [
      breakpointGutter,
      lights,
      language(machine),
      history(),
      bracketMatching(),
      highlightSpecialChars(),
      keymap.of(keys),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
      // The page opens a dropped file as a program of its own.
      EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
      EditorView.updateListener.of((update) => this.#updated(update)),
    ];
    return EditorState.create({ doc, extensions });
  }

  #updated({ docChanged, startState, state }: ViewUpdate): void {
    if (docChanged) this.#onText(state.doc.toString());
    const lines = breakpointLines(state);
    if (String(lines) !== String(breakpointLines(startState))) this.#onBreakpoints(Uint32Array.from(lines));
  }
}
