;; Stresses the dispatch loop of a bytecode interpreter, with its stack and variables in arrays.
(import (chezscheme))

(define size 720720)

;; An instruction is an operation and one operand. The variables are n, i, a, b and total.
(define program '#(
  ;; while i < n
  load 1  load 0  less 0  unless 60
  ;; a = i; b = n
  load 1  store 2  load 0  store 3
  ;; while b != 0
  load 3  unless 34
  ;; a, b = b, a % b
  load 3  load 2  load 3  rem 0  store 3  store 2  jump 16
  ;; total = (total * 3 + a) % 1000003
  load 4  push 3  mul 0  load 2  add 0  push 1000003  rem 0  store 4
  ;; i = i + 1
  load 1  push 1  add 0  store 1  jump 0
  ;; return total
  load 4  halt 0))

(define (execute code variables stack)
  (let step ([pc 0] [top -1])
    (let ([operand (vector-ref code (fx+ pc 1))] [next (fx+ pc 2)])
      (define-syntax give
        (syntax-rules ()
          [(_ at value) (begin (fxvector-set! stack at value) (step next at))]))
      (define-syntax binary
        (syntax-rules ()
          [(_ f) (give (fx- top 1) (f (fxvector-ref stack (fx- top 1)) (fxvector-ref stack top)))]))
      (case (vector-ref code pc)
        [(push) (give (fx+ top 1) operand)]
        [(load) (give (fx+ top 1) (fxvector-ref variables operand))]
        [(store) (fxvector-set! variables operand (fxvector-ref stack top)) (step next (fx- top 1))]
        [(add) (binary fx+)]
        [(mul) (binary fx*)]
        [(rem) (binary fxremainder)]
        [(less) (binary (lambda (a b) (if (fx< a b) 1 0)))]
        [(jump) (step operand top)]
        [(unless) (step (if (fxzero? (fxvector-ref stack top)) operand next) (fx- top 1))]
        [(halt) (fxvector-ref stack top)]))))

(printf "~a\n" (execute program (fxvector size 1 0 0 0) (make-fxvector 16 0)))
