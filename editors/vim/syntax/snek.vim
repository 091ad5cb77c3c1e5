" Colours for Sunbeam.

if exists('b:current_syntax')
  finish
endif

syntax keyword snekKeyword let in import and or
syntax keyword snekKeyword def nextgroup=snekFunction skipwhite
syntax keyword snekConditional if when elif else end
syntax keyword snekRepeat while for by break continue return
syntax keyword snekBoolean true false

" Only in a call, since many of these are also good names for variables.
syntax keyword snekLibrary contained abs add1 align_left align_right args array characters chars chr compare concat
syntax keyword snekLibrary contained copy drop ends_with env equal exit fail file_exists fill find find_from get has
syntax keyword snekLibrary contained insert is_digit is_letter is_space isarray isbool ischar isnum isstring istable
syntax keyword snekLibrary contained items join keys left Length length lines lower max min ord overwrite pad
syntax keyword snekLibrary contained parse_number pop print print_error push read_all read_file read_from read_line
syntax keyword snekLibrary contained remove repeat replace reverse right sort split starts_with sub1 substr to_number
syntax keyword snekLibrary contained to_string trim trim_end trim_start upper values words write write_file
syntax match snekCall "\<\h\w*\ze\s*(" contains=snekLibrary
syntax match snekFunction "\h\w*" contained

syntax match snekNumber "\v<(0x[0-9a-fA-F_]+|0b[01_]+|\d[0-9_]*)>"
syntax match snekChar "\v'(\\x\x\x|\\.|.)'"
syntax match snekComment "#.*" contains=@Spell

syntax match snekBadEscape "\\." contained
syntax match snekBadBrace "}" contained
syntax match snekEscape /\v\\([ntr0\\"']|x\x\x)/ contained
syntax region snekString start=+"+ end=+"+ contains=snekEscape,snekBadEscape
syntax region snekFormat start=+\<f"+ end=+"+ contains=snekEscape,snekBadEscape,snekHole,snekBrace,snekBadBrace
syntax region snekHole matchgroup=snekEscape start="{" end="}" contained contains=TOP
syntax match snekBrace "{{\|}}" contained
" So that the end of a table does not end the hole around it.
syntax region snekTable start="{" end="}" contains=TOP

" A string may span any number of lines.
syntax sync fromstart

highlight default link snekKeyword Keyword
highlight default link snekConditional Conditional
highlight default link snekRepeat Repeat
highlight default link snekBoolean Boolean
highlight default link snekLibrary Function
highlight default link snekFunction Function
highlight default link snekNumber Number
highlight default link snekChar Character
highlight default link snekComment Comment
highlight default link snekString String
highlight default link snekFormat String
highlight default link snekEscape SpecialChar
highlight default link snekBrace SpecialChar
highlight default link snekBadEscape Error
highlight default link snekBadBrace Error

let b:current_syntax = 'snek'
