;; Stresses a binary heap and scattered reads, in Dijkstra's shortest paths over a hilly grid.
(import (chezscheme))

(define size 1200)
(define cells (fx* size size))
(define far 1000000000)

(define heights (make-fxvector cells 0))
(define distances (make-fxvector cells far))
;; The heap is two vectors, of distances and of their cells.
(define keys (make-fxvector cells 0))
(define places (make-fxvector cells 0))

(define (put! i key place)
  (fxvector-set! keys i key)
  (fxvector-set! places i place))

(define (sift-up! i key place)
  (let ([parent (fxsra (fx- i 1) 1)])
    (cond
      [(or (fxzero? i) (fx<= (fxvector-ref keys parent) key)) (put! i key place)]
      [else
       (put! i (fxvector-ref keys parent) (fxvector-ref places parent))
       (sift-up! parent key place)])))

(define (sift-down! i count key place)
  (let* ([first (fx+ (fx* 2 i) 1)]
         [second (fx+ first 1)]
         [child (if (and (fx< second count) (fx< (fxvector-ref keys second) (fxvector-ref keys first)))
                    second
                    first)])
    (cond
      [(or (fx>= child count) (fx<= key (fxvector-ref keys child))) (put! i key place)]
      [else
       (put! i (fxvector-ref keys child) (fxvector-ref places child))
       (sift-down! child count key place)])))

(define (relax! from to count)
  (let* ([climb (fx- (fxvector-ref heights to) (fxvector-ref heights from))]
         [distance (fx+ (fxvector-ref distances from) 1 (fxabs climb))])
    (cond
      [(fx>= distance (fxvector-ref distances to)) count]
      [else
       (fxvector-set! distances to distance)
       (sift-up! count distance to)
       (fx+ count 1)])))

(define (search! count)
  (unless (fxzero? count)
    (let ([key (fxvector-ref keys 0)] [cell (fxvector-ref places 0)] [count (fx- count 1)])
      (sift-down! 0 count (fxvector-ref keys count) (fxvector-ref places count))
      (if (fx> key (fxvector-ref distances cell))
          (search! count)
          (let* ([column (fxremainder cell size)]
                 [count (if (fx> column 0) (relax! cell (fx- cell 1) count) count)]
                 [count (if (fx< column (fx- size 1)) (relax! cell (fx+ cell 1) count) count)]
                 [count (if (fx>= cell size) (relax! cell (fx- cell size) count) count)])
            (search! (if (fx< cell (fx- cells size)) (relax! cell (fx+ cell size) count) count)))))))

(let randomise ([i 0] [seed 1])
  (when (fx< i cells)
    (let ([next (fxremainder (fx* seed 2009) 1000003)])
      (fxvector-set! heights i (fxremainder next 100))
      (randomise (fx+ i 1) next))))
(fxvector-set! distances 0 0)
(search! 1)
(do ([i 0 (fx+ i 1)]
     [sum 0 (fxremainder (fx+ (fx* sum 31) (fxvector-ref distances i)) 999983)])
    ((fx= i cells) (printf "~a\n" sum)))
