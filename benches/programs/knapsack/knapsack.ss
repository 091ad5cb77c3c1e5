;; Stresses a table of rows whose width depends on the data, filled from the row above and then traced back.
(import (chezscheme))

(define size 150)
(define rounds 500)

(define (random-vector seed)
  (let ([items (make-fxvector size)])
    (let fill ([i 0] [seed seed])
      (if (fx= i size)
          items
          (let ([next (fxremainder (fx* seed 2009) 1000003)])
            (fxvector-set! items i (fx+ (fxremainder next 100) 1))
            (fill (fx+ i 1) next))))))

(define weights (random-vector 777))
(define capacity (fxquotient (apply fx+ (fxvector->list weights)) 2))

;; (best i room) is the most value that the first i items can give in that much room.
(define rows (vector-map (lambda (_) (make-fxvector (fx+ capacity 1) 0)) (make-vector (fx+ size 1))))
(define (best i room) (fxvector-ref (vector-ref rows i) room))

(define (fill-row! above row weight value)
  (do ([room 0 (fx+ room 1)]) ((fx> room capacity))
    (let ([taken (if (fx< room weight) 0 (fx+ (fxvector-ref above (fx- room weight)) value))])
      (fxvector-set! row room (fxmax (fxvector-ref above room) taken)))))

(define (solve! worths)
  (do ([i 0 (fx+ i 1)]) ((fx= i size))
    (fill-row! (vector-ref rows i) (vector-ref rows (fx+ i 1)) (fxvector-ref weights i) (fxvector-ref worths i))))

;; Adds the items that were taken to the checksum.
(define (trace-back i room sum)
  (cond
    [(fxzero? i) sum]
    [(fx= (best i room) (best (fx- i 1) room)) (trace-back (fx- i 1) room sum)]
    [else (trace-back (fx- i 1)
                      (fx- room (fxvector-ref weights (fx- i 1)))
                      (fxremainder (fx+ (fx* sum 31) i) 999983))]))

(let run ([turn 1] [sum 0])
  (cond
    [(fx> turn rounds) (printf "~a\n" sum)]
    [else
     (solve! (random-vector turn))
     (run (fx+ turn 1) (trace-back size capacity (fx+ sum (best size capacity))))]))
