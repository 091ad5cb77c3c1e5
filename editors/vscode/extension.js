// Starts `sunbeam lsp` for .snek files.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

exports.activate = async () => {
  const command = vscode.workspace.getConfiguration("sunbeam").get("path", "sunbeam");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "snek" }));
  client = new LanguageClient("sunbeam", "Sunbeam", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    client = undefined;
    vscode.window.showErrorMessage(`Cannot start "${command} lsp". Put sunbeam on the PATH, or set sunbeam.path.`);
  }
};

exports.deactivate = () => client?.stop();
