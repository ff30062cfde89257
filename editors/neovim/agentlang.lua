-- For Neovim 0.11 or later. Copy this file to ~/.config/nvim/plugin/.
vim.filetype.add({
  extension = { ["2apl"] = "2apl", mas = "2apl", mas2g = "goal", mod2g = "goal", act2g = "goal", goal = "goal", pl = "prolog" },
})
vim.lsp.config("agentlang", { cmd = { "agentlang", "lsp" }, filetypes = { "2apl", "goal", "prolog" } })
vim.lsp.enable("agentlang")
