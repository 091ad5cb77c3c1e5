-- What a user does in Neovim, by its own commands and handlers. `vim.rs` looks at the files afterwards.

local function wait_for(what, condition)
  assert(vim.wait(60000, condition, 10), "gave up waiting for " .. what)
end

local function has_text(buffer, text)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), "\n"):find(text, 1, true) ~= nil
end

local function session()
  local main = vim.api.nvim_get_current_buf()
  local function errors()
    return vim.diagnostic.get(main, { severity = vim.diagnostic.severity.ERROR })
  end

  wait_for("the error", function() return #errors() == 1 end)
  assert(errors()[1].message:find("Undefined function greeet"), errors()[1].message)
  vim.api.nvim_win_set_cursor(0, { errors()[1].lnum + 1, errors()[1].col })
  assert(vim.fn.expand("<cword>") == "greeet")

  vim.ui.select = function(choices, _, choose) choose(choices[1]) end
  vim.lsp.buf.code_action()
  wait_for("the quick fix", function() return has_text(main, "+greet(") and #errors() == 0 end)

  vim.lsp.buf.hover()
  wait_for("the hover", function() return #vim.api.nvim_list_wins() == 2 end)
  local popup = vim.api.nvim_win_get_buf(vim.api.nvim_list_wins()[2])
  assert(has_text(popup, "(string) -> string") and has_text(popup, "Says hello."))

  vim.lsp.buf.definition()
  wait_for("the jump", function() return vim.fn.expand("%:t") == "the lib.snek" end)
  assert(vim.fn.line(".") == 2 and vim.fn.col(".") == 5)

  vim.lsp.buf.rename("welcome")
  wait_for("the rename", function() return has_text(main, "+welcome(") end)

  vim.api.nvim_set_current_buf(main)
  local format = vim.lsp.buf.format or vim.lsp.buf.formatting
  format()
  wait_for("the formatting", function() return has_text(main, " + welcome(") end)
  vim.cmd("wall")
end

local succeeded, reason = pcall(session)
if not succeeded then
  io.stderr:write(reason, "\n")
end
vim.cmd(succeeded and "qall!" or "cquit")
