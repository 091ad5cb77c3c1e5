; x.snek, compiled by Sunbeam VERSION.

; A value is one word. A number is twice its value; the low bits 001 mark an array,
; 011 a string, 101 a char and 111 a boolean.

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
PLUS                equ OFFSET ; `+` on anything but two numbers
library_read_all    equ OFFSET ; The rest of the input, byte for byte.

%use smartalign
alignmode p6, nojmp
section .note.GNU-stack noalloc noexec nowrite progbits
section .sunbeam progbits alloc exec nowrite align=64
global sunbeam_image

    align 4, db 0
sunbeam_image:                          ; the runtime finds all else from here
    dd top_level - sunbeam_image        ; entry
    dd 0                                ; global_count
    dd 0                                ; program_words
    dd 24                               ; largest_frame
    dd sunbeam_sites - sunbeam_image    ; sites
    dd sunbeam_origins - sunbeam_image  ; origins
    dd sunbeam_root_ranges - sunbeam_image ; root_ranges
    dd sunbeam_file_name - sunbeam_image ; file_name
    dd sunbeam_source - sunbeam_image   ; source
    dd sunbeam_padding - sunbeam_image  ; source_end
    dd sunbeam_end - sunbeam_image      ; end

global top_level:function (top_level.end - top_level)
    align 16
top_level:
    ; 12: let line = "sunbeam" + read_all() in
    sub rsp, 16                         ; set up the frame
    add r14, 16                         ; allocate
    cmp r14, [r15 + HEAP_LIMIT]
    ja near .collect_1
.back_1:
    mov qword [r14 - 16], 7             ; the length
    lea rcx, [r14 - 13]
    mov r11, 0x6d6165626e7573
    mov [rcx + 5], r11                  ; "sunbeam"
    mov [rsp], rcx
    call [r15 + library_read_all]
.site_1:
    mov rcx, [rsp]
    mov rsi, [rcx - 3]                  ; the length
    mov rdi, [rax - 3]                  ; the length
    mov rbx, rsi                        ; the length of the join
    add rbx, rdi
    cmp rbx, 128                        ; the runtime makes long strings
    jae near .new_string_1
    lea r11, [r14 + rbx + 15]
    and r11, -8                         ; where the string will end
    cmp r11, [r15 + HEAP_LIMIT]
    ja near .new_string_1
    mov [r14], rbx
    lea rbx, [r14 + 3]                  ; line in rbx
    mov r14, r11                        ; allocate
.allocated_1:
    movups xmm0, [rcx + 5]
    movups [rbx + 5], xmm0              ; copy up to 16 chars
    cmp rsi, 16
    ja near .copy_1
.back_2:
    add rsi, rbx
    movups xmm0, [rax + 5]
    movups [rsi + 5], xmm0              ; copy up to 16 chars
    cmp rdi, 16
    ja near .copy_2
.back_3:
    ; 13: [line, count(line, 0, 0)]
    mov [rsp + 8], rbx                  ; save line
    mov rdi, rbx                        ; line in rdi
    mov esi, 0                          ; the number 0
    mov edx, 0                          ; the number 0
    call fn_count
.site_2:
    add r14, 24                         ; allocate
    cmp r14, [r15 + HEAP_LIMIT]
    ja near .collect_2
.back_4:
    mov qword [r14 - 24], 2             ; the length
    mov r11, [rsp + 8]
    mov [r14 - 16], r11
    mov [r14 - 8], rax
    lea rax, [r14 - 23]
    add rsp, 16                         ; drop the frame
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
    lea r11, [rsi + 5]
    mov [r15 + OPERAND_0], r11
    mov [r15 + OPERAND_2], rdi
    call [r15 + COPY]
    jmp near .back_3
.collect_2:
    ; 13: [line, count(line, 0, 0)]
    mov qword [r15 + OPERAND_0], 48     ; the number 24
    call [r15 + COLLECT]
.site_5:
    jmp near .back_4
.end:

global fn_count:function (fn_count.end - fn_count)
    align 16
fn_count:                               ; text in rdi, i in rsi, n in rdx
    ; 6: if i == length(text): n
    lea r11, [rdi - 1]
    test r11b, 5                        ; is text a string or an array?
    jne near .error_1                   ; error: length called on non-string/non-array
    mov r11, rdi                        ; text
    and r11, -8                         ; without either tag
    mov rcx, [r11]                      ; the length
    add rcx, rcx                        ; as a number
    cmp rsi, rcx
    jne short .b2
    mov rax, rdx                        ; n
    ret
.b2:                                    ; text in rdi, i in rsi, n in rdx
    ; 8: let c = text[i] in
    sub rsp, 24                         ; set up the frame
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
    mov rcx, [rdi + rsi*4 + 7]          ; c in rcx
.done_1:
    ; 9: let more = if is_vowel(c): 1 else: 0 in
    mov [rsp], rdx                      ; save n
    mov [rsp + 8], rsi                  ; save i
    mov [rsp + 16], rdi                 ; save text
    mov rdi, rcx                        ; c in rdi
    call fn_is_vowel
.site_1:
    lea r11, [rax - 7]
    test r11b, 7                        ; is it a boolean?
    jne near .error_4                   ; error: if expected a boolean
    cmp rax, -1                         ; true
    jne short .b4
    mov ecx, 2                          ; more in rcx: the number 1
    jmp short .b5
.b4:
    mov ecx, 0                          ; more in rcx: the number 0
.b5:                                    ; more in rcx
    ; 10: count(text, i + 1, n + more)
    mov rsi, [rsp + 8]
    add rsi, 2                          ; the number 1
    jo short .overflow_1                ; error: overflow
    mov rax, [rsp]                      ; n in rax
    test al, 1                          ; is n a number?
    jne near .not_numbers_1
    test cl, 1                          ; is more a number?
    jne near .not_numbers_1
    mov rdx, rax                        ; n
    add rdx, rcx                        ; n + more
    jo short .overflow_2                ; error: overflow
.added_1:
    mov rdi, [rsp + 16]                 ; text in rdi
    add rsp, 24                         ; drop the frame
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
    movzx ecx, byte [rdi + r11 + 5]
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
    call [r15 + PLUS]
.site_8:
    mov rdx, r11
    jmp near .added_1
.end:

global fn_is_vowel:function (fn_is_vowel.end - fn_is_vowel)
    align 16
fn_is_vowel:                            ; c in rdi
    ; 3: c == 'a' || c == 'e' || c == 'u'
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
    ret
.end:

; Data: string literals, and the tables for the collector and for error messages.

    align 4, db 0
sunbeam_sites:                          ; return_offset, frame_bytes, origin, detail, first_range, point
    dd top_level.site_1 - sunbeam_image, 16, 0, 0, 0, 1
    dd top_level.site_2 - sunbeam_image, 16, 1, 0, 0, 3
    dd top_level.site_3 - sunbeam_image, 16, 2, 0, 0, 0
    dd top_level.site_4 - sunbeam_image, 16, 3, 3, 0, 2
    dd top_level.site_5 - sunbeam_image, 16, 4, 1, 0, 4
    dd fn_count.site_1 - sunbeam_image, 24, 5, 0, 2, 5
    dd fn_count.site_2 - sunbeam_image, 0, 6, 15, 2, 0
    dd fn_count.site_3 - sunbeam_image, 24, 7, 11, 2, 0
    dd fn_count.site_4 - sunbeam_image, 24, 7, 12, 2, 0
    dd fn_count.site_5 - sunbeam_image, 24, 8, 4, 2, 0
    dd fn_count.site_6 - sunbeam_image, 24, 9, 5, 2, 0
    dd fn_count.site_7 - sunbeam_image, 24, 10, 5, 2, 0
    dd fn_count.site_8 - sunbeam_image, 24, 10, 67, 2, 6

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
    dd 1, 3, 0
    dd 3, 5, 1
    dd 5, 7, 2
    dd 5, 6, 1
    dd 5, 7, 0

sunbeam_file_name:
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
    db `\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00`

sunbeam_end:
