// Highlighting. It only colours tokens: what is right or wrong is for the machines to say.
import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";

type Tokens = [RegExp, string | null][];

const REWRITING: Tokens = [
  [/^(--|%|#).*/, "comment"],
  [/^(sorts|order|operators|vars|rules|strat)(?=\s*:)/, "keyword"],
  [/^(REC-SPEC|END-SPEC|SORTS|CONS|OPNS|VARS|RULES|EVAL|and-if|if(?= ))\b/, "keyword"],
  [/^(->|=>|<>|!=|[=<])/, "operator"],
  [/^\d+\b/, "number"],
  [/^\p{Lu}[\p{L}\p{N}_'"]*/u, "variableName"],
  [/^[\p{L}\p{N}_'"]+/u, null],
  [/^[(){},:.]/, "punctuation"],
];

const LOGIC: Tokens = [
  [/^%.*/, "comment"],
  [/^(0'(\\.|''|.)|\d+'[\da-zA-Z]+|\d+(\.\d+)?([eE][+-]?\d+)?)/, "number"],
  [/^("(\\.|[^"\\])*"?|'(\\.|[^'\\])*'?)/, "string"],
  [/^(otherwise|alternatively|module|public|dynamic|define|end|is|mod)\b(?!\()/, "keyword"],
  [/^[\p{Lu}_][\p{L}\p{N}_]*/u, "variableName"],
  [/^[\p{L}\p{N}_]+/u, null],
  [/^([(){}[\],]|\.(?=\s|$))/, "punctuation"],
  [/^([-+*/\\^<>=~:.?@#&$]+|[!;|])/, "operator"],
];

function token(tokens: Tokens, stream: StringStream): string | null {
  const found = tokens.find(([pattern]) => stream.match(pattern));
  if (!found) stream.next();
  return found?.[1] ?? null;
}

const rewriting = StreamLanguage.define({
  token: (stream) => token(REWRITING, stream),
  languageData: { commentTokens: { line: "%" } },
});

const logic = StreamLanguage.define({
  startState: () => ({ inComment: false }),
  token(stream, state) {
    if (!state.inComment && !stream.match("/*")) return token(LOGIC, stream);
    state.inComment = !stream.match(/^.*?\*\//);
    if (state.inComment) stream.skipToEnd();
    return "comment";
  },
  languageData: { commentTokens: { line: "%" } },
});

const classes = HighlightStyle.define([
  { tag: tags.comment, class: "syntax-comment" },
  { tag: tags.keyword, class: "syntax-keyword" },
  { tag: tags.operator, class: "syntax-operator" },
  { tag: [tags.number, tags.string], class: "syntax-literal" },
  { tag: tags.variableName, class: "syntax-variable" },
  { tag: tags.punctuation, class: "syntax-punctuation" },
]);

export function language(machine: string): Extension {
  return [machine === "tram" ? rewriting : logic, syntaxHighlighting(classes)];
}
