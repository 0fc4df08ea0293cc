;; Inflates one LZ4 or Snappy block. After a change, run `node --import tsx tools/build-wasm.ts`.
;;
;; Both functions take the input's start and end and the output's start and limit. They return where the output
;; ends, or 0 if the block is damaged or does not fit. Copies may run 32 bytes over, so the caller leaves that much
;; free behind both the input and the limit. Memory is far below 2 GiB, so no sum of a place and a length wraps.
(module
  (import "env" "memory" (memory 1))

  (func (export "lz4") (param $in i32) (param $end i32) (param $out i32) (param $limit i32) (result i32)
    (local $start i32) (local $token i32) (local $length i32) (local $distance i32) (local $byte i32)
    (local.set $start (local.get $out))
    (block $bad
      (loop $sequence
        (br_if $bad (i32.ge_u (local.get $in) (local.get $end)))
        (local.set $token (i32.load8_u (local.get $in)))
        (local.set $in (i32.add (local.get $in) (i32.const 1)))

        ;; Literals. A length of 15 goes on in the next bytes, for as long as they are 255.
        (local.set $length (i32.shr_u (local.get $token) (i32.const 4)))
        (if (i32.eq (local.get $length) (i32.const 15))
          (then (loop $more
            (br_if $bad (i32.ge_u (local.get $in) (local.get $end)))
            (local.set $length (i32.add (local.get $length) (local.tee $byte (i32.load8_u (local.get $in)))))
            (local.set $in (i32.add (local.get $in) (i32.const 1)))
            (br_if $more (i32.eq (local.get $byte) (i32.const 255))))))
        (br_if $bad (i32.gt_u (i32.add (local.get $in) (local.get $length)) (local.get $end)))
        (br_if $bad (i32.gt_u (i32.add (local.get $out) (local.get $length)) (local.get $limit)))
        (v128.store (local.get $out) (v128.load (local.get $in)))
        (if (i32.gt_u (local.get $length) (i32.const 16))
          (then (call $copy (local.get $in) (local.get $out) (local.get $length))))
        (local.set $in (i32.add (local.get $in) (local.get $length)))
        (local.set $out (i32.add (local.get $out) (local.get $length)))
        (if (i32.eq (local.get $in) (local.get $end)) (then (return (local.get $out))))

        ;; A repeat of at least four bytes of earlier output.
        (local.set $distance (i32.load16_u (local.get $in)))
        (local.set $in (i32.add (local.get $in) (i32.const 2)))
        (local.set $length (i32.add (i32.and (local.get $token) (i32.const 15)) (i32.const 4)))
        (if (i32.eq (local.get $length) (i32.const 19))
          (then (loop $more
            (br_if $bad (i32.ge_u (local.get $in) (local.get $end)))
            (local.set $length (i32.add (local.get $length) (local.tee $byte (i32.load8_u (local.get $in)))))
            (local.set $in (i32.add (local.get $in) (i32.const 1)))
            (br_if $more (i32.eq (local.get $byte) (i32.const 255))))))
        (br_if $bad (i32.ge_u (i32.sub (local.get $distance) (i32.const 1)) (i32.sub (local.get $out) (local.get $start))))
        (br_if $bad (i32.gt_u (i32.add (local.get $out) (local.get $length)) (local.get $limit)))
        (if (i32.and (i32.ge_u (local.get $distance) (i32.const 16)) (i32.le_u (local.get $length) (i32.const 32)))
          (then
            (local.set $byte (i32.sub (local.get $out) (local.get $distance)))
            (v128.store (local.get $out) (v128.load (local.get $byte)))
            (v128.store offset=16 (local.get $out) (v128.load offset=16 (local.get $byte))))
          (else (call $copy (i32.sub (local.get $out) (local.get $distance)) (local.get $out) (local.get $length))))
        (local.set $out (i32.add (local.get $out) (local.get $length)))
        (br $sequence)))
    (i32.const 0))

  ;; The input starts after the block's stated length. Four-byte lengths and distances are left to the library.
  (func (export "snappy") (param $in i32) (param $end i32) (param $out i32) (param $limit i32) (result i32)
    (local $start i32) (local $tag i32) (local $length i32) (local $distance i32) (local $from i32) (local $width i32)
    (local.set $start (local.get $out))
    (block $bad
      (loop $element
        (if (i32.eq (local.get $in) (local.get $end)) (then (return (local.get $out))))
        (local.set $tag (i32.load8_u (local.get $in)))
        (local.set $in (i32.add (local.get $in) (i32.const 1)))
        (local.set $length (i32.add (i32.shr_u (local.get $tag) (i32.const 2)) (i32.const 1)))
        (block $read
          (block $repeat
            (block $far
              (block $near
                (block $literal
                  (br_table $literal $near $far $bad (i32.and (local.get $tag) (i32.const 3))))
                ;; Literals. Above 60, the length says how many bytes the real one takes.
                (if (i32.gt_u (local.get $length) (i32.const 60))
                  (then
                    (br_if $bad (i32.eq (local.tee $width (i32.sub (local.get $length) (i32.const 60))) (i32.const 4)))
                    (local.set $length (i32.add (i32.const 1) (i32.and (i32.load (local.get $in))
                      (i32.sub (i32.shl (i32.const 1) (i32.shl (local.get $width) (i32.const 3))) (i32.const 1)))))
                    (local.set $in (i32.add (local.get $in) (local.get $width)))))
                (local.set $from (local.get $in))
                (local.set $in (i32.add (local.get $in) (local.get $length)))
                (br $read))
              ;; A repeat with three bits of length and eleven of distance.
              (local.set $length (i32.add (i32.and (i32.shr_u (local.get $tag) (i32.const 2)) (i32.const 7)) (i32.const 4)))
              (local.set $distance
                (i32.or (i32.shl (i32.shr_u (local.get $tag) (i32.const 5)) (i32.const 8)) (i32.load8_u (local.get $in))))
              (local.set $in (i32.add (local.get $in) (i32.const 1)))
              (br $repeat))
            ;; A repeat with two bytes of distance.
            (local.set $distance (i32.load16_u (local.get $in)))
            (local.set $in (i32.add (local.get $in) (i32.const 2))))
          (br_if $bad (i32.ge_u (i32.sub (local.get $distance) (i32.const 1)) (i32.sub (local.get $out) (local.get $start))))
          (local.set $from (i32.sub (local.get $out) (local.get $distance))))

        (br_if $bad (i32.gt_u (local.get $in) (local.get $end)))
        (br_if $bad (i32.gt_u (i32.add (local.get $out) (local.get $length)) (local.get $limit)))
        (if (i32.and (i32.ge_u (i32.sub (local.get $out) (local.get $from)) (i32.const 16)) (i32.le_u (local.get $length) (i32.const 32)))
          (then
            (v128.store (local.get $out) (v128.load (local.get $from)))
            (v128.store offset=16 (local.get $out) (v128.load offset=16 (local.get $from))))
          (else (call $copy (local.get $from) (local.get $out) (local.get $length))))
        (local.set $out (i32.add (local.get $out) (local.get $length)))
        (br $element)))
    (i32.const 0))

  ;; Copies forwards, so that a repeat which overlaps its own output reads what it has just written.
  (func $copy (param $from i32) (param $to i32) (param $length i32)
    (local $stop i32)
    (local.set $stop (i32.add (local.get $to) (local.get $length)))
    (if (i32.ge_u (i32.sub (local.get $to) (local.get $from)) (i32.const 16))
      (then (loop $wide
        (v128.store (local.get $to) (v128.load (local.get $from)))
        (local.set $from (i32.add (local.get $from) (i32.const 16)))
        (br_if $wide (i32.lt_u (local.tee $to (i32.add (local.get $to) (i32.const 16))) (local.get $stop)))))
      (else (loop $narrow
        (i32.store8 (local.get $to) (i32.load8_u (local.get $from)))
        (local.set $from (i32.add (local.get $from) (i32.const 1)))
        (br_if $narrow (i32.lt_u (local.tee $to (i32.add (local.get $to) (i32.const 1))) (local.get $stop))))))))
