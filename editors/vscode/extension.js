// Starts `agentlang lsp`, and hands it the files of 2APL and GOAL programs.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const FILES = "**/*.{2apl,mas,mas2g,mod2g,act2g,goal,pl}";
let client;

exports.activate = async (context) => {
  const command = vscode.workspace.getConfiguration("agentlang").get("path");
  const watcher = vscode.workspace.createFileSystemWatcher(FILES);
  context.subscriptions.push(watcher);
  client = new LanguageClient(
    "agentlang",
    "agentlang",
    { command, args: ["lsp"] },
    {
      documentSelector: [
        ...["2apl", "goal", "agentlang-prolog"].map((language) => ({ scheme: "file", language })),
        { scheme: "file", language: "prolog", pattern: "**/*.pl" },
        { scheme: "file", pattern: "**/*.mas" },
      ],
      synchronize: { fileEvents: watcher },
    },
  );
  try {
    await client.start();
  } catch {
    vscode.window.showErrorMessage(
      `Cannot start "${command} lsp". Set agentlang.path to the agentlang command, with its extra lsp installed.`,
    );
  }
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
