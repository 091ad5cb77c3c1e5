; x.snek, compiled by Sunbeam VERSION.
; A number is twice its value. The low bits 001 mark an array, 011 a string, 101 a char,
; and 111 a boolean or a table. The key at the end of this text has the rest.
%use smartalign
alignmode p6, nojmp
section .sunbeam progbits alloc exec nowrite align=64
global sunbeam_image
sunbeam_image:                          ; the runtime finds all else from here
    dd .entry, .global_count, .program_words, .largest_frame, .prints_value
    dd .elements_own_strings, .sites, .origins, .root_ranges, .files
    dd .file_names, .source, .source_end, .end

global top_level:function (top_level.end - top_level)
    align 16
top_level:
    ; 12: let line = "sunbeam" + read_all() in
    sub rsp, 24                         ; set up the frame
    add r14, 16                         ; allocate
    cmp r14, [r15 + HEAP_LIMIT]         ; is there room for it?
    ja near .collect_1
.back_1:
    mov qword [r14 - 16], 7             ; the length
    lea rcx, [r14 - 13]                 ; the new string, with its tag
    mov r11, 0x6d6165626e7573           ; "sunbeam"
    mov [rcx + 5], r11                  ; "sunbeam"
    mov [rsp + 8], rcx
    call [r15 + library_read_all]
.site_1:
    mov rcx, [rsp + 8]
    mov rsi, [rcx - 3]                  ; the length
    mov rdi, [rax - 3]                  ; the length
    mov rbx, rsi                        ; the length of the join
    add rbx, rdi
    cmp rbx, 128                        ; the runtime makes long strings
    jae near .new_string_1
    lea r11, [r14 + rbx + 15]           ; add 8 bytes for the length, and 7 to round up
    and r11, -8                         ; where the string will end
    cmp r11, [r15 + HEAP_LIMIT]         ; is there room for it?
    ja near .new_string_1
    mov [r14], rbx
    lea rbx, [r14 + 3]                  ; line in rbx: the new string, with its tag
    mov r14, r11                        ; allocate
.allocated_1:
    movups xmm0, [rcx + 5]
    movups [rbx + 5], xmm0              ; copy up to 16 chars
    cmp rsi, 16
    ja near .copy_1
.back_2:
    movups xmm0, [rax + 5]
    movups [rbx + rsi + 5], xmm0        ; copy up to 16 chars
    cmp rdi, 16
    ja near .copy_2
.back_3:
    mov [rsp], rbx                      ; line, for a debugger
    ; 13: [line, count(line, 0, 0)]
    mov [rsp + 16], rbx                 ; save line
    mov rdi, rbx                        ; line in rdi
    mov esi, 0                          ; the number 0
    mov edx, 0                          ; the number 0
    call fn_count
.site_2:
    lea r11, [rax - 3]                  ; take off the tag 011
    test r11b, 7                        ; is it a string?
    jne short .shared_1
    mov qword [r15 + GROWING], 0        ; no short string may grow in place now
    cmp qword [rax - 3], 128            ; only a long string has a word for its room
    jae near .share_1
.shared_1:
    add r14, 24                         ; allocate
    cmp r14, [r15 + HEAP_LIMIT]         ; is there room for it?
    ja near .collect_2
.back_4:
    mov qword [r14 - 24], 2             ; the length
    mov r11, [rsp + 16]
    mov [r14 - 16], r11
    mov [r14 - 8], rax
    lea rax, [r14 - 23]                 ; the new array, with its tag
    add rsp, 24                         ; drop the frame
    ret

; The rare paths.
.collect_1:
    ; 12: let line = "sunbeam" + read_all() in
    mov qword [r15 + OPERAND_0], 32     ; the number 16
    call [r15 + COLLECT]
.site_3:
    jmp near .back_1
.new_string_1:
    lea r11, [rbx + rbx]
    mov [r15 + OPERAND_0], r11
    call [r15 + NEW_STRING]
.site_4:
    mov rbx, r11
    jmp near .allocated_1
.copy_1:
    lea r11, [rcx + 5]
    mov [r15 + OPERAND_1], r11
    lea r11, [rbx + 5]
    mov [r15 + OPERAND_0], r11
    mov [r15 + OPERAND_2], rsi
    call [r15 + COPY]
    jmp near .back_2
.copy_2:
    lea r11, [rax + 5]
    mov [r15 + OPERAND_1], r11
    lea r11, [rbx + rsi + 5]
    mov [r15 + OPERAND_0], r11
    mov [r15 + OPERAND_2], rdi
    call [r15 + COPY]
    jmp near .back_3
.share_1:
    ; 13: [line, count(line, 0, 0)]
    cmp qword [rax - 11], 0             ; a literal cannot be written
    je near .shared_1
    mov qword [rax - 11], 0             ; it may no longer grow in place
    jmp near .shared_1
.collect_2:
    mov qword [r15 + OPERAND_0], 48     ; the number 24
    call [r15 + COLLECT]
.site_5:
    jmp near .back_4
.end:

global fn_count:function (fn_count.end - fn_count)
    align 16
fn_count:                               ; text in rdi, i in rsi, n in rdx
    ; 6: if i == length(text): n
    sub rsp, 64                         ; set up the frame
    mov [rsp], rdi                      ; text, for a debugger
    mov [rsp + 8], rsi                  ; i, for a debugger
    mov [rsp + 16], rdx                 ; n, for a debugger
    lea r11, [rdi - 1]                  ; take off the tag 001
    test r11b, 5                        ; is text a string or an array?
    jne near .error_1                   ; error: length called on non-string/non-array
    mov r11, rdi                        ; text
    and r11, -8                         ; without either tag
    mov rcx, [r11]                      ; the length
    add rcx, rcx                        ; as a number
    cmp rsi, rcx
    jne short .b2
    mov rax, rdx                        ; n
    add rsp, 64                         ; drop the frame
    ret
.b2:                                    ; text in rdi, i in rsi, n in rdx
    ; 8: let c = text[i] in
    test sil, 1                         ; is i a number?
    jne near .error_2                   ; error: index not a number
    mov r11, rdi                        ; text
    and r11, -8                         ; without either tag
    mov rcx, [r11]                      ; the length
    add rcx, rcx                        ; as a number
    cmp rsi, rcx
    jae near .error_3                   ; error: index out of bounds
    test dil, 2                         ; is text a string?
    jne near .string_1
    mov rcx, [rdi + rsi*4 + 7]          ; c in rcx: an element
.done_1:
    mov [rsp + 24], rcx                 ; c, for a debugger
    ; 9: let more = if is_vowel(c): 1 else: 0 in
    mov [rsp + 40], rdx                 ; save n
    mov [rsp + 48], rsi                 ; save i
    mov [rsp + 56], rdi                 ; save text
    mov rdi, rcx                        ; c in rdi
    call fn_is_vowel
.site_1:
    lea r11, [rax - 7]                  ; take off the tag 111
    test r11b, 7                        ; is it a boolean?
    jne near .error_4                   ; error: if expected a boolean
    cmp rax, -1                         ; compare it with true
    jne short .b4
    mov ecx, 2                          ; more in rcx: the number 1
    jmp short .b5
.b4:
    mov ecx, 0                          ; more in rcx: the number 0
.b5:                                    ; more in rcx
    mov [rsp + 32], rcx                 ; more, for a debugger
    ; 10: count(text, i + 1, n + more)
    mov rsi, [rsp + 48]
    add rsi, 2                          ; add 1
    jo short .overflow_1                ; error: overflow
    mov rax, [rsp + 40]                 ; n in rax
    test al, 1                          ; is n a number?
    jne near .not_numbers_1
    test cl, 1                          ; is more a number?
    jne near .not_numbers_1
    mov rdx, rax                        ; n
    add rdx, rcx                        ; n + more
    jo short .overflow_2                ; error: overflow
.added_1:
    mov rdi, [rsp + 56]                 ; text in rdi
    add rsp, 64                         ; drop the frame
    jmp near fn_count                   ; tail call

; The rare paths.
.error_1:
    ; 6: if i == length(text): n
    mov [r15 + OPERAND_0], rdi          ; text
    call [r15 + FAIL]                   ; length called on non-string/non-array
.site_2:
.error_2:
    ; 8: let c = text[i] in
    mov [r15 + OPERAND_0], rsi          ; i
    call [r15 + FAIL]                   ; index not a number
.site_3:
.error_3:
    mov [r15 + OPERAND_0], rsi          ; i
    mov [r15 + OPERAND_1], rdi          ; text
    call [r15 + FAIL]                   ; index out of bounds
.site_4:
.string_1:
    mov r11, rsi                        ; i
    sar r11, 1                          ; untag the index
    movzx ecx, byte [rdi + r11 + 5]     ; the code of a char
    lea rcx, [rcx*8 + 5]                ; as a char
    jmp near .done_1
.error_4:
    ; 9: let more = if is_vowel(c): 1 else: 0 in
    mov [r15 + OPERAND_0], rax
    call [r15 + FAIL]                   ; if expected a boolean
.site_5:
.overflow_1:
    ; 10: count(text, i + 1, n + more)
    sub rsi, 2                          ; undo
    mov [r15 + OPERAND_0], rsi
    mov qword [r15 + OPERAND_1], 2      ; the number 1
    call [r15 + FAIL]                   ; overflow
.site_6:
.overflow_2:
    sub rdx, rcx                        ; undo
    mov [r15 + OPERAND_0], rdx
    mov [r15 + OPERAND_1], rcx          ; more
    call [r15 + FAIL]                   ; overflow
.site_7:
.not_numbers_1:
    mov [r15 + OPERAND_0], rax          ; n
    mov [r15 + OPERAND_1], rcx          ; more
    call [r15 + PLUS_IN_PLACE]
.site_8:
    mov rdx, r11
    jmp near .added_1
.end:

global fn_is_vowel:function (fn_is_vowel.end - fn_is_vowel)
    align 16
fn_is_vowel:                            ; c in rdi
    ; 3: c == 'a' || c == 'e' || c == 'u'
    sub rsp, 8                          ; set up the frame
    mov [rsp], rdi                      ; c, for a debugger
    cmp rdi, 781                        ; compare c with 'a'
    mov rax, 0x7fffffffffffffff         ; false
    mov r11, -1                         ; true
    cmove rax, r11
    cmp rdi, 813                        ; compare c with 'e'
    mov rcx, 0x7fffffffffffffff         ; false
    mov r11, -1                         ; true
    cmove rcx, r11
    cmp rdi, 941                        ; compare c with 'u'
    mov rdi, 0x7fffffffffffffff         ; false
    mov r11, -1                         ; true
    cmove rdi, r11
    or rcx, rdi
    or rax, rcx
    add rsp, 8                          ; drop the frame
    ret
.end:

; Data: string literals, and the tables for the collector and for error messages.

    align 4, db 0
sunbeam_sites:                          ; return_offset, frame_bytes, origin, detail, first_range, point, homes
    dd top_level.site_1 - sunbeam_image, 24, 0, 0, 0, 1, 1
    dd top_level.site_2 - sunbeam_image, 24, 1, 0, 0, 3, 1
    dd top_level.site_3 - sunbeam_image, 24, 2, 0, 0, 0, 1
    dd top_level.site_4 - sunbeam_image, 24, 3, 3, 0, 2, 1
    dd top_level.site_5 - sunbeam_image, 24, 4, 1, 0, 4, 1
    dd fn_count.site_1 - sunbeam_image, 64, 5, 0, 2, 5, 5
    dd fn_count.site_2 - sunbeam_image, 64, 6, 15, 2, 0, 5
    dd fn_count.site_3 - sunbeam_image, 64, 7, 11, 2, 0, 5
    dd fn_count.site_4 - sunbeam_image, 64, 7, 12, 2, 0, 5
    dd fn_count.site_5 - sunbeam_image, 64, 8, 4, 2, 0, 5
    dd fn_count.site_6 - sunbeam_image, 64, 9, 5, 2, 0, 5
    dd fn_count.site_7 - sunbeam_image, 64, 10, 5, 2, 0, 5
    dd fn_count.site_8 - sunbeam_image, 64, 10, 3, 2, 6, 5

    align 4, db 0
sunbeam_origins:                        ; start, end, name_start, name_end, caller, eager
    dd 269, 279, 0, 0, 0, 0
    dd 290, 307, 0, 0, 0, 0
    dd 257, 266, 0, 0, 0, 0
    dd 257, 279, 0, 0, 0, 0
    dd 283, 308, 0, 0, 0, 0
    dd 184, 195, 90, 95, 0, 0
    dd 119, 131, 90, 95, 0, 0
    dd 155, 162, 90, 95, 0, 0
    dd 181, 206, 90, 95, 0, 0
    dd 226, 231, 90, 95, 0, 0
    dd 233, 241, 90, 95, 0, 0

    align 4, db 0
sunbeam_root_ranges:                    ; first, end, slot
    dd 1, 3, 1
    dd 3, 5, 2
    dd 5, 7, 7
    dd 5, 6, 6
    dd 5, 7, 5

    align 4, db 0
sunbeam_files:                          ; start, name_start, name_end
    dd 0, 0, 6

sunbeam_file_names:
    db `x.snek`

sunbeam_source:
    db `# Counts the vowels of a line.\n`
    db `def is_vowel(c):\n`
    db `  c == 'a' || c == 'e' || c == 'u'\n`
    db `in\n`
    db `def count(text, i, n):\n`
    db `  if i == length(text): n\n`
    db `  else:\n`
    db `    let c = text[i] in\n`
    db `    let more = if is_vowel(c): 1 else: 0 in\n`
    db `    count(text, i + 1, n + more)\n`
    db `in\n`
    db `let line = "sunbeam" + read_all() in\n`
    db `[line, count(line, 0, 0)]\n`

sunbeam_padding:
    db `\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00`

sunbeam_end:

; The key.

; An array or a string is an address plus its tag. There lies its length, with no tag, and then
; a word for each element or a byte for each char. An array that has outgrown itself has bit 62 set
; in its first word, and the other bits are its storage: an array with spare room. A table is an
; address plus 7. The runtime looks its keys up, and the code reads only how many there are.

; Arguments go in rdi, rsi, rdx, rcx, r8, r9, r10, rbx, rbp and r12, and a result in rax.
; r14 is the next free byte of the heap, and r11 is scratch. r15 points at the runtime:
; a call through it takes its operands from there. Most library functions give their result
; in rax and may change any register, as a function does. Other calls change only r11.

; To run this file, as x.s:
;   sunbeam runtime && nasm -f elf64 x.s && cc x.o sunbeam-runtime.o -o x && ./x

HEAP_LIMIT          equ OFFSET ; where the free part of the nursery ends
OPERAND_0           equ OFFSET ; an operand for the next call of the runtime
OPERAND_1           equ OFFSET ; an operand for the next call of the runtime
OPERAND_2           equ OFFSET ; an operand for the next call of the runtime
FAIL                equ OFFSET ; reports an error, and ends the program
COLLECT             equ OFFSET ; collects garbage, and allocates again
NEW_STRING          equ OFFSET ; makes a string whose chars are still to be written
COPY                equ OFFSET ; copies chars
PLUS_IN_PLACE       equ OFFSET ; `+` that may reuse its left side
library_read_all    equ OFFSET ; The rest of the input, byte for byte.
GROWING             equ OFFSET ; the one short string that may grow in place

sunbeam_image.entry equ top_level - sunbeam_image
sunbeam_image.global_count equ 0
sunbeam_image.program_words equ 0
sunbeam_image.largest_frame equ 64
sunbeam_image.prints_value equ 1
sunbeam_image.elements_own_strings equ 0
sunbeam_image.sites equ sunbeam_sites - sunbeam_image
sunbeam_image.origins equ sunbeam_origins - sunbeam_image
sunbeam_image.root_ranges equ sunbeam_root_ranges - sunbeam_image
sunbeam_image.files equ sunbeam_files - sunbeam_image
sunbeam_image.file_names equ sunbeam_file_names - sunbeam_image
sunbeam_image.source equ sunbeam_source - sunbeam_image
sunbeam_image.source_end equ sunbeam_padding - sunbeam_image
sunbeam_image.end equ sunbeam_end - sunbeam_image

section .note.GNU-stack noalloc noexec nowrite progbits
