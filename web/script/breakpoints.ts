// Breakpoints in the gutter. They stay with their lines as the text changes.
import { type EditorState, type Extension, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { type BlockInfo, type EditorView, GutterMarker, gutter, keymap, lineNumbers } from "@codemirror/view";

const dot = new (class extends GutterMarker {
  override elementClass = "breakpoint";
})();

const toggled = StateEffect.define<number>();

const breakpoints = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.empty,
  update(before, { changes, effects, newDoc }) {
    const starts = new Set<number>();
    for (const at = before.map(changes).iter(); at.value; at.next()) starts.add(newDoc.lineAt(at.from).from);
    for (const effect of effects) {
      if (effect.is(toggled) && !starts.delete(effect.value)) starts.add(effect.value);
    }
    return RangeSet.of(
      [...starts].map((start) => dot.range(start)),
      true,
    );
  },
});

function toggle(view: EditorView, position: number): boolean {
  view.dispatch({ effects: toggled.of(view.state.doc.lineAt(position).from) });
  return true;
}

const domEventHandlers = { mousedown: (view: EditorView, line: BlockInfo) => toggle(view, line.from) };

export const breakpointGutter: Extension = [
  breakpoints,
  gutter({
    class: "breakpoints",
    markers: (view) => view.state.field(breakpoints),
    renderEmptyElements: true,
    domEventHandlers,
  }),
  lineNumbers({ domEventHandlers }),
  keymap.of([{ key: "F9", run: (view) => toggle(view, view.state.selection.main.head) }]),
];

/** The lines that have breakpoints, from 1. */
export function breakpointLines(state: EditorState): number[] {
  const lines = [];
  for (const at = state.field(breakpoints).iter(); at.value; at.next())
    lines.push(state.doc.lineAt(at.from).number);
  return lines;
}
