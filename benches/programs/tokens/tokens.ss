;; Stresses a tokenizer: unpredictable branches on chars, short inner loops, and looking up keywords.
(import (chezscheme))

(define size 500000)
(define rounds 25)
(define pieces
  '#("let " "in " "if " "else " "def " "index " "x " "total_2 " "define " "0 " "42 " "65535 "
     "+ " "<= " "== " "(" ")" ", " "\"some text\" " "# a comment\n" "\n    "))
(define keywords '#("let" "in" "if" "else" "def"))
(define keyword 1)
(define name 2)
(define number 3)
(define quoted 4)
(define symbol 5)

(define (generate seed)
  (call-with-string-output-port
    (lambda (port)
      (let pick ([n size] [seed seed])
        (if (fxzero? n)
            (newline port)
            (let ([next (fxremainder (fx* seed 2009) 1000003)])
              (put-string port (vector-ref pieces (fxremainder next (vector-length pieces))))
              (pick (fx- n 1) next)))))))

(define (digit? c) (char<=? #\0 c #\9))
(define (letter? c) (or (char<=? #\a c #\z) (char=? c #\_)))
(define (mix sum kind value) (fxremainder (fx+ (fx* sum 31) (fx* kind 7) value) 999983))

(define (look-up word k)
  (cond
    [(fx= k (vector-length keywords)) #f]
    [(string=? (vector-ref keywords k) word) k]
    [else (look-up word (fx+ k 1))]))

;; The text ends with a line break, so no token runs off its end.
(define (checksum text start)
  (define (scan i sum)
    (if (fx= i (string-length text))
        sum
        (let ([c (string-ref text i)] [next (fx+ i 1)])
          (cond
            [(or (char=? c #\space) (char=? c #\newline)) (scan next sum)]
            [(letter? c) (scan-word i next sum)]
            [(digit? c) (scan-number i 0 sum)]
            [(char=? c #\") (let ([end (skip-to #\" next)]) (scan (fx+ end 1) (mix sum quoted (fx- end i))))]
            [(char=? c #\#) (scan (skip-to #\newline i) sum)]
            [else (scan (if (char=? (string-ref text next) #\=) (fx+ i 2) next)
                        (mix sum symbol (char->integer c)))]))))
  (define (scan-word first i sum)
    (let ([c (string-ref text i)])
      (if (or (letter? c) (digit? c))
          (scan-word first (fx+ i 1) sum)
          (let ([k (look-up (substring text first i) 0)])
            (scan i (if k (mix sum keyword k) (mix sum name (fx- i first))))))))
  (define (scan-number i value sum)
    (let ([c (string-ref text i)])
      (if (digit? c)
          (scan-number (fx+ i 1) (fx+ (fx* value 10) (char- c #\0)) sum)
          (scan i (mix sum number value)))))
  (define (skip-to c i)
    (if (char=? (string-ref text i) c) i (skip-to c (fx+ i 1))))
  (scan 0 start))

(let ([text (generate 1)])
  (do ([turn 1 (fx+ turn 1)] [sum 0 (checksum text sum)])
      ((fx> turn rounds) (printf "~a\n" sum))))
