-- Starts the language server in Neovim, one for each project. Vim does not read this file.

if vim.fn.executable("sunbeam") == 0 then
  return
end

-- Renaming looks for importers under this folder.
local repository = vim.fn.finddir(".git", ".;")
local root = repository == "" and vim.fn.getcwd() or vim.fn.fnamemodify(repository, ":p:h:h")
local config = { name = "sunbeam", cmd = { "sunbeam", "lsp" }, root_dir = root }

if vim.lsp.start then
  vim.lsp.start(config)
  return
end

-- Neovim 0.7 leaves the rest to its user.
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
vim.bo.tagfunc = "v:lua.vim.lsp.tagfunc"
for _, client in ipairs(vim.lsp.get_active_clients()) do
  if client.name == config.name and client.config.root_dir == root then
    vim.lsp.buf_attach_client(0, client.id)
    return
  end
end
vim.lsp.buf_attach_client(0, vim.lsp.start_client(config))
