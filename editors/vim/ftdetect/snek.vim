autocmd BufRead,BufNewFile *.snek setfiletype snek
