// Runs the grammar by the engine that VS Code uses.

const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const engine = readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const grammar = new textmate.Registry({
  onigLib: oniguruma.loadWASM(engine).then(() => oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync(`${__dirname}/snek.tmLanguage.json`, "utf8")),
}).loadGrammar("source.snek");

/**
 * The text with each coloured stretch as «kind stretch», where the kind is the first word of its innermost scope.
 * @param {string} text
 */
async function coloured(text) {
  const loaded = await grammar;
  assert.ok(loaded);
  let state = textmate.INITIAL;
  const lines = text.split("\n").map((line) => {
    const { tokens, ruleStack } = loaded.tokenizeLine(line, state);
    state = ruleStack;
    const pieces = tokens.map(({ startIndex, endIndex, scopes }) => {
      const [kind, piece] = [scopes[scopes.length - 1].split(".")[0], line.slice(startIndex, endIndex)];
      return kind === "source" || kind === "meta" ? piece : `«${kind} ${piece}»`;
    });
    return pieces.join("");
  });
  return lines.join("\n").replaceAll(/(?<=«string [^»]*)»«string /g, "");
}

for (const [text, expected] of [
  ["def left(x): 0xF_F in", "«storage def» «entity left»(x): «constant 0xF_F» «keyword in»"],
  ["left(left, own(1..2))", "«support left»(left, «entity own»(«constant 1»«keyword ..»«constant 2»))"],
  ["if (index1): true", "«keyword if» (index1): «constant true»"],
  ['"a # b" # c "', '«string "a # b"» «comment # c "»'],
  ['"one\ntwo" x', '«string "one»\n«string two"» x'],
  [String.raw`"\"\x41\q"`, String.raw`«string "»«constant \"»«constant \x41»«invalid \q»«string "»`],
  [`'"', ''', '#'`, `«string '"'», «string '''», «string '#'»`],
  [String.raw`'\', '\''`, String.raw`«string '\'», «string '\''»`],
  ['f"{{{ {a: "}"} }" x', '«string f"»«constant {{»«punctuation {» {a: «string "}"»} «punctuation }»«string "» x'],
]) {
  test(text, async () => assert.equal(await coloured(text), expected));
}
