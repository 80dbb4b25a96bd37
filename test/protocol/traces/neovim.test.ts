import assert from 'node:assert/strict';
import path from 'node:path';
import { CLI, ROOT, run } from '../../support/commands';
import { needs } from '../../support/requirements';
import { scratch } from '../../support/scratch';
import { PATIENCE_MS } from '../../support/wait';

const SCRIPT = `
local client = vim.lsp.start_client({ cmd = { vim.env.NODE, vim.env.CLI, 'lsp', '--stdio' }, root_dir = vim.fn.getcwd() })
vim.lsp.buf_attach_client(0, client)
assert(vim.wait(${PATIENCE_MS}, function() return (vim.lsp.get_client_by_id(client) or {}).initialized end))
vim.fn.search('duration_test+0x')

local log = vim.api.nvim_get_current_buf()
local function popup()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= '' then return vim.api.nvim_win_get_buf(window) end
  end
end
vim.lsp.buf.hover()
assert(vim.wait(${PATIENCE_MS}, function() return popup() ~= nil end))
io.write(table.concat(vim.api.nvim_buf_get_lines(popup(), 0, -1, false), '\\n'), '\\n')

vim.lsp.buf.definition()
assert(vim.wait(${PATIENCE_MS}, function() return vim.api.nvim_get_current_buf() ~= log end))
io.write('went to ', vim.fn.expand('%:t'), ':', vim.fn.line('.'), '\\n')
`;

describe('Neovim', () => {
  needs('neovim');

  it('shows the hover of a frame, and goes to its source', () => {
    const home = scratch({ 'test.lua': SCRIPT });
    const folders = Object.fromEntries(['CACHE', 'DATA', 'STATE'].map((name) => [`XDG_${name}_HOME`, home]));
    const { stdout, stderr } = run(
      'nvim',
      ['--headless', '--clean', '-n', 'crash.log', '-c', `luafile ${home}/test.lua`, '-c', 'qa!'],
      {
        cwd: path.join(ROOT, 'examples'),
        env: { ...folders, NODE: process.execPath, CLI },
      },
    );
    assert.match(
      stdout,
      /duration_parse.*src\/duration\.c:22[^]*isdigit[^]*found by build ID[^]*went to duration\.c:22/,
      stdout + stderr,
    );
  });
});
