// Starts blastoff-lsp when a BLAStoff file is opened.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = workspace.getConfiguration("blastoff").get("server");
  client = new LanguageClient("blastoff", "BLAStoff", { command }, { documentSelector: [{ language: "blastoff" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
