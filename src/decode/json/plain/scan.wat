;; Scans plain JSON records into columns. After a change, run `node --import tsx tools/build-wasm.ts`.
;;
;; A reader takes the position of a value and returns the position after it, or 0 if the value is not plain. Nothing
;; is ever refused here: ../reader.ts reads that record again, and alone decides what is an error. The byte at 0 is a
;; zero, as is the byte put behind each record. No reader passes a zero, so none checks for an end or an earlier failure.
;; Loads and stores may run 32 bytes over.
;;
;; layout.ts describes each column in 128 bytes. The column at 0, all zeros, stands for a value that is not wanted.
;;    0 kind   4 nulls   8 values or offsets   12 bytes, nanos or first child   16 limit (i64)   24 unit (i64)
;;   32 width of a value   36 time forms   40 a ROW's slots   44 their mask   48 name   52 its length   56 seen in (i64)
;;   64 the field that came after it last time   68 the field that a ROW last began with
;;   72 the length of its usual spelling, from quote through colon, or 0   80 that spelling, of at most 32 bytes
(module
  (import "env" "memory" (memory 1))
  ;; Room for keys and unwanted strings, with zeros before it.
  (import "env" "scratch" (global $scratch i32))
  ;; The cells that each column has room for.
  (import "env" "cells" (global $cells i32))

  ;; What $string, $number and $date have read.
  (global $length (mut i32) (i32.const 0))
  (global $digits (mut i64) (i64.const 0))
  (global $unit (mut i64) (i64.const 0))
  (global $days (mut i32) (i32.const 0))
  ;; Numbers the objects, so that a field can tell which one last had it.
  (global $serial (mut i64) (i64.const 0))

  ;; `spans` has each record's start and end. Returns how many records in a row were plain.
  (func (export "scan") (param $root i32) (param $spans i32) (param $count i32) (result i32)
    (local $row i32) (local $end i32) (local $behind i32) (local $after i32)
    (block $stop
      (loop $record
        (br_if $stop (i32.eq (local.get $row) (local.get $count)))
        (local.set $behind (i32.load8_u (local.tee $end (i32.load offset=4 (local.get $spans)))))
        (i32.store8 (local.get $end) (i32.const 0))
        (local.set $after (call $object (local.get $root) (local.get $row) (i32.load (local.get $spans)) (i32.const 0)))
        (i32.store8 (local.get $end) (local.get $behind))
        (br_if $stop (i32.ne (local.get $after) (local.get $end)))
        (local.set $row (i32.add (local.get $row) (i32.const 1)))
        (local.set $spans (i32.add (local.get $spans) (i32.const 8)))
        (br $record)))
    (local.get $row))

  ;; ---- Structure

  (func $space (param $at i32) (result i32)
    (local $byte i32)
    (loop $more
      (local.set $byte (i32.load8_u (local.get $at)))
      ;; The bits of tab, line feed, carriage return and space.
      (if (i32.and (i32.le_u (local.get $byte) (i32.const 32))
                   (i32.wrap_i64 (i64.shr_u (i64.const 0x100002600) (i64.extend_i32_u (local.get $byte)))))
        (then (local.set $at (i32.add (local.get $at) (i32.const 1))) (br $more))))
    (local.get $at))

  ;; Moves past this mark and the white space around it.
  (func $past (param $at i32) (param $mark i32) (result i32)
    (if (i32.ne (i32.load8_u (local.get $at)) (local.get $mark))
      (then
        (local.set $at (call $space (local.get $at)))
        (if (i32.ne (i32.load8_u (local.get $at)) (local.get $mark)) (then (return (i32.const 0))))))
    (local.set $at (i32.add (local.get $at) (i32.const 1)))
    (if (i32.gt_u (i32.load8_u (local.get $at)) (i32.const 32)) (then (return (local.get $at))))
    (call $space (local.get $at)))

  ;; The slot of a ROW's hash table that holds the field with this name, or else the empty one where it would go.
  (func $slot (export "slot") (param $parent i32) (param $name i32) (param $length i32) (result i32)
    (local $hash i32) (local $slot i32) (local $field i32)
    (local.set $hash (i32.shr_u
      (i32.mul (i32.add (i32.mul (i32.load (i32.sub (i32.add (local.get $name) (local.get $length)) (i32.const 4)))
                                 (i32.const 31))
                        (i32.add (local.get $length)
                                 (select (i32.load (local.get $name)) (i32.const 0) (i32.gt_u (local.get $length) (i32.const 3)))))
               (i32.const 0x9e3779b1))
      (i32.const 18)))
    (loop $probe
      (local.set $slot (i32.add (i32.load offset=40 (local.get $parent))
        (i32.shl (i32.and (local.get $hash) (i32.load offset=44 (local.get $parent))) (i32.const 2))))
      (if (local.tee $field (i32.load (local.get $slot)))
        (then
          (local.set $hash (i32.add (local.get $hash) (i32.const 1)))
          (br_if $probe (i32.ne (i32.load offset=52 (local.get $field)) (local.get $length)))
          (br_if $probe (i32.eqz (call $same (i32.load offset=48 (local.get $field)) (local.get $name) (local.get $length)))))))
    (local.get $slot))

  (func $same (param $a i32) (param $b i32) (param $length i32) (result i32)
    (local $alike i32)
    (loop $block
      (local.set $alike (i32.ctz (i32.or (i32.const 0x10000)
        (i8x16.bitmask (i8x16.ne (v128.load (local.get $a)) (v128.load (local.get $b)))))))
      (if (i32.ge_u (local.get $alike) (local.get $length)) (then (return (i32.const 1))))
      (local.set $a (i32.add (local.get $a) (i32.const 16)))
      (local.set $b (i32.add (local.get $b) (i32.const 16)))
      (local.set $length (i32.sub (local.get $length) (i32.const 16)))
      (br_if $block (i32.eq (local.get $alike) (i32.const 16))))
    (i32.const 0))

  ;; A ROW, whose limit is its count of fields. A repeated field is not plain.
  (func $object (param $column i32) (param $row i32) (param $at i32) (param $depth i32) (result i32)
    (local $serial i64) (local $missing i32) (local $guess i32) (local $field i32) (local $next i32)
    (global.set $serial (local.tee $serial (i64.add (global.get $serial) (i64.const 1))))
    (local.set $missing (i32.load offset=16 (local.get $column)))
    (local.set $guess (i32.add (local.get $column) (i32.const 68)))
    (local.set $at (call $past (local.get $at) (i32.const 0x7b (; { ;))))
    (if (i32.ne (i32.load8_u (local.get $at)) (i32.const 0x7d (; } ;)))
      (then (loop $member
        ;; Producers keep to an order, so the field that came next last time is tried first.
        (local.set $field (i32.load (local.get $guess)))
        (if (i32.lt_u (i32.sub (i32.load offset=72 (local.get $field)) (i32.const 1)) (i32.ctz (i32.xor (i32.const -1) (i32.or
              (i8x16.bitmask (i8x16.eq (v128.load (local.get $at)) (v128.load offset=80 (local.get $field))))
              (i32.shl (i8x16.bitmask (i8x16.eq (v128.load offset=16 (local.get $at)) (v128.load offset=96 (local.get $field))))
                       (i32.const 16))))))
          (then
            (local.set $at (i32.add (local.get $at) (i32.load offset=72 (local.get $field))))
            (if (i32.le_u (i32.load8_u (local.get $at)) (i32.const 32)) (then (local.set $at (call $space (local.get $at))))))
          (else
            (local.set $at (call $past (call $string (local.get $at) (global.get $scratch)) (i32.const 0x3a (; : ;))))
            (local.set $field (i32.load (call $slot (local.get $column) (global.get $scratch) (global.get $length))))))
        (if (local.get $field)
          (then
            (if (i64.eq (i64.load offset=56 (local.get $field)) (local.get $serial)) (then (return (i32.const 0))))
            (i64.store offset=56 (local.get $field) (local.get $serial))
            (local.set $missing (i32.sub (local.get $missing) (i32.const 1)))
            (i32.store (local.get $guess) (local.get $field))
            (local.set $guess (i32.add (local.get $field) (i32.const 64)))))
        (local.set $at (call $value (local.get $field) (local.get $row) (local.get $at) (local.get $depth)))
        (if (i32.eq (i32.load16_u (local.get $at)) (i32.const 0x222c (; ," ;)))
          (then (local.set $at (i32.add (local.get $at) (i32.const 1))) (br $member)))
        (if (local.tee $next (call $past (local.get $at) (i32.const 0x2c (; , ;))))
          (then (local.set $at (local.get $next)) (br $member))))))
    (if (local.get $missing) (then (call $nullFields (local.get $column) (local.get $row) (local.get $serial))))
    (call $past (local.get $at) (i32.const 0x7d (; } ;))))

  ;; An ARRAY, a MAP, or an unwanted array.
  (func $list (param $column i32) (param $row i32) (param $at i32) (param $depth i32) (param $isMap i32) (result i32)
    (local $offset i32) (local $items i32) (local $item i32) (local $open i32) (local $close i32) (local $next i32)
    (local.set $open (select (i32.const 0x7b (; { ;)) (i32.const 0x5b (; [ ;)) (local.get $isMap)))
    (local.set $close (i32.add (local.get $open) (i32.const 2)))
    (if (local.get $column)
      (then
        (local.set $offset (i32.add (i32.load offset=8 (local.get $column)) (i32.shl (local.get $row) (i32.const 2))))
        (local.set $items (i32.load offset=12 (local.get $column)))))
    (local.set $item (i32.load (local.get $offset)))
    (local.set $at (call $past (local.get $at) (local.get $open)))
    (if (i32.ne (i32.load8_u (local.get $at)) (local.get $close))
      (then (loop $more
        (if (i32.eq (local.get $item) (global.get $cells)) (then (return (i32.const 0))))
        (local.set $at (if (result i32) (local.get $isMap)
          (then (call $entry (local.get $items) (i32.load (local.get $offset)) (local.get $item) (local.get $at) (local.get $depth)))
          (else (call $value (local.get $items) (local.get $item) (local.get $at) (local.get $depth)))))
        (local.set $item (i32.add (local.get $item) (i32.const 1)))
        (if (local.tee $next (call $past (local.get $at) (i32.const 0x2c (; , ;))))
          (then (local.set $at (local.get $next)) (br $more))))))
    (if (local.get $column) (then (i32.store offset=4 (local.get $offset) (local.get $item))))
    (call $past (local.get $at) (local.get $close)))

  ;; An entry of the MAP that starts at `first`. A repeated key is not plain, nor are more than 64 to compare.
  (func $entry (param $entries i32) (param $first i32) (param $row i32) (param $at i32) (param $depth i32) (result i32)
    (local $keys i32) (local $bytes i32) (local $own i32) (local $other i32)
    (if (i32.gt_u (i32.sub (local.get $row) (local.get $first)) (i32.const 64)) (then (return (i32.const 0))))
    (i32.store8 (i32.add (i32.load offset=4 (local.get $entries)) (local.get $row)) (i32.const 0))
    (local.set $keys (i32.load offset=12 (local.get $entries)))
    (if (i32.ne (i32.load8_u (local.get $at)) (i32.const 0x22 (; " ;))) (then (return (i32.const 0))))
    (local.set $at (call $value (local.get $keys) (local.get $row) (local.get $at) (local.get $depth)))
    (if (i32.eqz (local.get $at)) (then (return (i32.const 0))))
    (local.set $bytes (i32.load offset=12 (local.get $keys)))
    (local.set $own (i32.add (i32.load offset=8 (local.get $keys)) (i32.shl (local.get $row) (i32.const 2))))
    (local.set $other (i32.add (i32.load offset=8 (local.get $keys)) (i32.shl (local.get $first) (i32.const 2))))
    (block $distinct
      (loop $compare
        (br_if $distinct (i32.eq (local.get $other) (local.get $own)))
        (if (i32.eq (i32.sub (i32.load offset=4 (local.get $other)) (i32.load (local.get $other))) (global.get $length))
          (then (if (call $same (i32.add (local.get $bytes) (i32.load (local.get $other)))
                                (i32.add (local.get $bytes) (i32.load (local.get $own))) (global.get $length))
            (then (return (i32.const 0))))))
        (local.set $other (i32.add (local.get $other) (i32.const 4)))
        (br $compare)))
    (call $value (i32.add (local.get $keys) (i32.const 128)) (local.get $row)
      (call $past (local.get $at) (i32.const 0x3a (; : ;))) (local.get $depth)))

  ;; ---- Cells

  (func $value (param $column i32) (param $row i32) (param $at i32) (param $depth i32) (result i32)
    (local $cell i32) (local $word i32) (local $factor i64) (local $integer i64) (local $real f64)
    (if (i32.eq (local.tee $word (i32.load (local.get $at))) (i32.const 0x6c6c756e (; null ;)))
      (then
        (if (local.get $column) (then (call $null (local.get $column) (local.get $row))))
        (return (i32.add (local.get $at) (i32.const 4)))))
    (local.set $depth (i32.add (local.get $depth) (i32.const 1)))
    (block $notPlain
      (br_if $notPlain (i32.gt_u (local.get $depth) (i32.const 32)))
      (if (i32.eqz (local.get $column)) (then (return (call $skip (local.get $at) (local.get $depth)))))
      (i32.store8 (i32.add (i32.load offset=4 (local.get $column)) (local.get $row)) (i32.const 0))
      (local.set $cell (i32.add (i32.load offset=8 (local.get $column))
        (i32.mul (local.get $row) (i32.load offset=32 (local.get $column)))))
      (block $row (block $map (block $array (block $timestamp (block $date (block $boolean (block $real (block $integer (block $string
        (br_table $notPlain $string $array $map $row $integer $real $real $boolean $date $timestamp (i32.load (local.get $column))))

        ;; STRING. Its bytes have room for a whole input, and unescaping makes no text longer.
        (local.set $at (call $string (local.get $at) (i32.add (i32.load offset=12 (local.get $column)) (i32.load (local.get $cell)))))
        (if (local.get $at) (then (i32.store offset=4 (local.get $cell) (i32.add (i32.load (local.get $cell)) (global.get $length)))))
        (return (local.get $at)))

        ;; Integers and DECIMAL. The unit is ten to the scale, and the limit the largest unscaled value.
        (br_if $notPlain (i32.eqz (local.tee $at (call $number (local.get $at)))))
        (br_if $notPlain (i64.gt_u (global.get $unit) (i64.load offset=24 (local.get $column))))
        (local.set $integer (global.get $digits))
        (if (i64.ne (global.get $unit) (i64.load offset=24 (local.get $column)))
          (then
            (local.set $factor (i64.div_u (i64.load offset=24 (local.get $column)) (global.get $unit)))
            (br_if $notPlain (i64.gt_u (local.get $integer) (i64.div_u (i64.const -1) (local.get $factor))))
            (local.set $integer (i64.mul (local.get $integer) (local.get $factor)))))
        (br_if $notPlain (i64.gt_u (local.get $integer) (i64.load offset=16 (local.get $column))))
        (if (i32.eq (i32.and (local.get $word) (i32.const 255)) (i32.const 0x2d (; - ;)))
          (then (local.set $integer (i64.sub (i64.const 0) (local.get $integer)))))
        ;; A narrower column takes the low bytes, and its next cells overwrite the rest.
        (i64.store (local.get $cell) (local.get $integer))
        (i64.store offset=8 (local.get $cell) (i64.shr_s (local.get $integer) (i64.const 63)))
        (return (local.get $at)))

        ;; DOUBLE and FLOAT. One division of two exact doubles is correctly rounded.
        (br_if $notPlain (i32.eqz (local.tee $at (call $number (local.get $at)))))
        (br_if $notPlain (i64.gt_u (global.get $digits) (i64.const 0x1fffffffffffff)))
        (local.set $real (f64.div (f64.convert_i64_s (global.get $digits)) (f64.convert_i64_s (global.get $unit))))
        (if (i32.eq (i32.load (local.get $column)) (i32.const 7))
          (then
            ;; Rounding again errs only where the double lies just between two floats.
            (br_if $notPlain (i64.eq (i64.and (i64.reinterpret_f64 (local.get $real)) (i64.const 0x1fffffff)) (i64.const 0x10000000)))
            (local.set $real (f64.promote_f32 (f32.demote_f64 (local.get $real))))))
        (f64.store (local.get $cell) (select (f64.neg (local.get $real)) (local.get $real)
          (i32.eq (i32.and (local.get $word) (i32.const 255)) (i32.const 0x2d (; - ;)))))
        (return (local.get $at)))

        ;; BOOLEAN
        (i32.store (local.get $cell) (i32.eq (local.get $word) (i32.const 0x65757274 (; true ;))))
        (return (call $boolean (local.get $at))))

        ;; DATE
        (local.set $at (call $date (local.get $at)))
        (i32.store (local.get $cell) (global.get $days))
        (return (call $quote (local.get $at))))

        (return (call $timestamp (local.get $column) (local.get $row) (local.get $at))))
        (return (call $list (local.get $column) (local.get $row) (local.get $at) (local.get $depth) (i32.const 0))))
        (return (call $list (local.get $column) (local.get $row) (local.get $at) (local.get $depth) (i32.const 1))))
      (return (call $object (local.get $column) (local.get $row) (local.get $at) (local.get $depth))))
    (i32.const 0))

  (func $skip (param $at i32) (param $depth i32) (result i32)
    (local $byte i32)
    (local.set $byte (i32.load8_u (local.get $at)))
    (if (i32.eq (local.get $byte) (i32.const 0x22 (; " ;))) (then (return (call $string (local.get $at) (global.get $scratch)))))
    (if (i32.eq (local.get $byte) (i32.const 0x7b (; { ;)))
      (then (return (call $object (i32.const 0) (i32.const 0) (local.get $at) (local.get $depth)))))
    (if (i32.eq (local.get $byte) (i32.const 0x5b (; [ ;)))
      (then (return (call $list (i32.const 0) (i32.const 0) (local.get $at) (local.get $depth) (i32.const 0)))))
    (if (i32.gt_u (local.get $byte) (i32.const 0x39 (; 9 ;))) (then (return (call $boolean (local.get $at)))))
    (call $number (local.get $at)))

  ;; Kinds 1 to 3 have offsets, 4 is a ROW, and 10 has nanos.
  (func $null (param $column i32) (param $row i32)
    (local $kind i32) (local $cell i32)
    (i32.store8 (i32.add (i32.load offset=4 (local.get $column)) (local.get $row)) (i32.const 1))
    (local.set $cell (i32.add (i32.load offset=8 (local.get $column))
      (i32.mul (local.get $row) (i32.load offset=32 (local.get $column)))))
    (if (i32.le_u (local.tee $kind (i32.load (local.get $column))) (i32.const 3))
      (then (i32.store offset=4 (local.get $cell) (i32.load (local.get $cell))) (return)))
    (if (i32.eq (local.get $kind) (i32.const 4))
      (then (call $nullFields (local.get $column) (local.get $row) (i64.const -1)) (return)))
    (v128.store (local.get $cell) (v128.const i64x2 0 0))
    (if (i32.eq (local.get $kind) (i32.const 10))
      (then (i32.store (i32.add (i32.load offset=12 (local.get $column)) (i32.shl (local.get $row) (i32.const 2))) (i32.const 0)))))

  ;; Gives a null to each field that the object with this serial number did not have.
  (func $nullFields (param $column i32) (param $row i32) (param $serial i64)
    (local $field i32) (local $end i32)
    (local.set $end (i32.add (local.tee $field (i32.load offset=12 (local.get $column)))
      (i32.shl (i32.load offset=16 (local.get $column)) (i32.const 7))))
    (block $done
      (loop $each
        (br_if $done (i32.eq (local.get $field) (local.get $end)))
        (if (i64.ne (i64.load offset=56 (local.get $field)) (local.get $serial))
          (then (call $null (local.get $field) (local.get $row))))
        (local.set $field (i32.add (local.get $field) (i32.const 128)))
        (br $each))))

  ;; ---- Tokens

  (func $boolean (param $at i32) (result i32)
    (local $isFalse i32)
    (local.set $isFalse (i64.eq (i64.and (i64.load (local.get $at)) (i64.const 0xffffffffff)) (i64.const 0x65736c6166 (; false ;))))
    (select (i32.add (i32.add (local.get $at) (i32.const 4)) (local.get $isFalse)) (i32.const 0)
      (i32.or (local.get $isFalse) (i32.eq (i32.load (local.get $at)) (i32.const 0x65757274 (; true ;))))))

  ;; At most 19 digits, and no exponent. The absolute value is $digits over $unit.
  (func $number (param $at i32) (result i32)
    (local $first i32) (local $digit i32) (local $point i32) (local $digits i64) (local $unit i64)
    (local.set $first (local.tee $at
      (i32.add (local.get $at) (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2d (; - ;))))))
    (local.set $unit (i64.const 1))
    (loop $whole
      (if (i32.lt_u (local.tee $digit (i32.sub (i32.load8_u (local.get $at)) (i32.const 0x30))) (i32.const 10))
        (then
          (local.set $digits (i64.add (i64.mul (local.get $digits) (i64.const 10)) (i64.extend_i32_u (local.get $digit))))
          (local.set $at (i32.add (local.get $at) (i32.const 1)))
          (br $whole))))
    (block $notPlain
      (br_if $notPlain (i32.eq (local.get $at) (local.get $first)))
      (br_if $notPlain (i32.and (i32.eq (i32.load8_u (local.get $first)) (i32.const 0x30))
                                (i32.gt_u (i32.sub (local.get $at) (local.get $first)) (i32.const 1))))
      (if (local.tee $point (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2e (; . ;))))
        (then
          (loop $fraction
            (local.set $at (i32.add (local.get $at) (i32.const 1)))
            (if (i32.lt_u (local.tee $digit (i32.sub (i32.load8_u (local.get $at)) (i32.const 0x30))) (i32.const 10))
              (then
                (local.set $digits (i64.add (i64.mul (local.get $digits) (i64.const 10)) (i64.extend_i32_u (local.get $digit))))
                (local.set $unit (i64.mul (local.get $unit) (i64.const 10)))
                (br $fraction))))
          (br_if $notPlain (i64.eq (local.get $unit) (i64.const 1)))))
      (br_if $notPlain (i32.gt_u (i32.sub (i32.sub (local.get $at) (local.get $first)) (local.get $point)) (i32.const 19)))
      (global.set $digits (local.get $digits))
      (global.set $unit (local.get $unit))
      (return (local.get $at)))
    (i32.const 0))

  (func $quote (param $at i32) (result i32)
    (select (i32.add (local.get $at) (i32.const 1)) (i32.const 0) (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x22 (; " ;)))))

  ;; Copies a string's text to `out`, 16 bytes at a time, and sets $length.
  (func $string (param $at i32) (param $out i32) (result i32)
    (local $start i32) (local $block v128) (local $plain i32) (local $byte i32)
    (local.set $start (local.get $out))
    (if (i32.ne (i32.load8_u (local.get $at)) (i32.const 0x22 (; " ;))) (then (return (i32.const 0))))
    (local.set $at (i32.add (local.get $at) (i32.const 1)))
    (loop $more
      (v128.store (local.get $out) (local.tee $block (v128.load (local.get $at))))
      ;; As signed bytes, control characters and the parts of longer characters are both below a space.
      (local.set $plain (i32.ctz (i32.or (i32.const 0x10000) (i8x16.bitmask (v128.or
        (i8x16.lt_s (local.get $block) (i8x16.splat (i32.const 0x20)))
        (v128.or (i8x16.eq (local.get $block) (i8x16.splat (i32.const 0x22)))
                 (i8x16.eq (local.get $block) (i8x16.splat (i32.const 0x5c)))))))))
      (local.set $at (i32.add (local.get $at) (local.get $plain)))
      (local.set $out (i32.add (local.get $out) (local.get $plain)))
      (if (i32.ne (local.tee $byte (i32.load8_u (local.get $at))) (i32.const 0x22 (; " ;)))
        (then
          (br_if $more (i32.eq (local.get $plain) (i32.const 16)))
          (local.set $at (if (result i32) (i32.eq (local.get $byte) (i32.const 0x5c (; \ ;)))
            (then (call $escape (local.get $at) (local.get $out)))
            (else (call $character (local.get $at) (local.get $out)))))
          (local.set $out (i32.add (local.get $out) (global.get $length)))
          (br_if $more (local.get $at))
          (return (i32.const 0)))))
    (global.set $length (i32.sub (local.get $out) (local.get $start)))
    (i32.add (local.get $at) (i32.const 1)))

  ;; Copies a well-formed UTF-8 character of several bytes, and sets $length.
  (func $character (param $at i32) (param $out i32) (result i32)
    (local $word i32) (local $top i32)
    (i32.store (local.get $out) (local.tee $word (i32.load (local.get $at))))
    ;; The code point's highest bits tell overlong forms, surrogates and what lies past U+10FFFF.
    (local.set $top (i32.or (i32.shl (i32.and (local.get $word) (i32.const 0x0f)) (i32.const 2))
                            (i32.and (i32.shr_u (local.get $word) (i32.const 12)) (i32.const 3))))
    (block $good
      (global.set $length (i32.const 2))
      (br_if $good (i32.and (i32.eq (i32.and (local.get $word) (i32.const 0xc0e0)) (i32.const 0x80c0))
                            (i32.ne (i32.and (local.get $word) (i32.const 0x1e)) (i32.const 0))))
      (global.set $length (i32.const 3))
      (br_if $good (i32.and (i32.eq (i32.and (local.get $word) (i32.const 0xc0c0f0)) (i32.const 0x8080e0))
        (i32.and (i32.ge_u (local.get $top) (i32.const 2)) (i32.ne (i32.shr_u (local.get $top) (i32.const 1)) (i32.const 0x1b)))))
      (global.set $length (i32.const 4))
      (br_if $good (i32.and (i32.eq (i32.and (local.get $word) (i32.const 0xc0c0c0f8)) (i32.const 0x808080f0))
                            (i32.lt_u (i32.sub (local.get $top) (i32.const 1)) (i32.const 16))))
      (return (i32.const 0)))
    (i32.add (local.get $at) (global.get $length)))

  ;; Writes what an escape stands for, and sets $length. Surrogates are not plain.
  (func $escape (param $at i32) (param $out i32) (result i32)
    (local $letter i32) (local $index i32) (local $code i32) (local $digit i32)
    (global.set $length (i32.const 1))
    (if (i32.ne (local.tee $letter (i32.load8_u offset=1 (local.get $at))) (i32.const 0x75 (; u ;)))
      (then
        ;; The letters "\/bfnrt, and then their bytes, each from the right.
        (local.set $index (i32.ctz (i8x16.bitmask
          (i8x16.eq (i64x2.splat (i64.const 0x74726e66622f5c22)) (i8x16.splat (local.get $letter))))))
        (i64.store8 (local.get $out)
          (i64.shr_u (i64.const 0x090d0a0c082f5c22) (i64.extend_i32_u (i32.shl (local.get $index) (i32.const 3)))))
        (return (select (i32.add (local.get $at) (i32.const 2)) (i32.const 0) (i32.lt_u (local.get $index) (i32.const 8))))))
    (loop $hex
      (local.set $letter (i32.load8_u offset=2 (i32.add (local.get $at) (local.get $index))))
      (if (i32.gt_u (local.tee $digit (i32.sub (local.get $letter) (i32.const 0x30))) (i32.const 9))
        (then
          (local.set $digit (i32.sub (i32.or (local.get $letter) (i32.const 0x20)) (i32.const 0x57)))
          (if (i32.gt_u (i32.sub (local.get $digit) (i32.const 10)) (i32.const 5)) (then (return (i32.const 0))))))
      (local.set $code (i32.or (i32.shl (local.get $code) (i32.const 4)) (local.get $digit)))
      (br_if $hex (i32.lt_u (local.tee $index (i32.add (local.get $index) (i32.const 1))) (i32.const 4))))
    (if (i32.eq (i32.shr_u (local.get $code) (i32.const 11)) (i32.const 0x1b)) (then (return (i32.const 0))))
    (block $written
      (i32.store8 (local.get $out) (local.get $code))
      (br_if $written (i32.lt_u (local.get $code) (i32.const 0x80)))
      (global.set $length (i32.const 2))
      (i32.store8 (local.get $out) (i32.or (i32.const 0xc0) (i32.shr_u (local.get $code) (i32.const 6))))
      (i32.store8 offset=1 (local.get $out) (call $trailing (local.get $code)))
      (br_if $written (i32.lt_u (local.get $code) (i32.const 0x800)))
      (global.set $length (i32.const 3))
      (i32.store8 (local.get $out) (i32.or (i32.const 0xe0) (i32.shr_u (local.get $code) (i32.const 12))))
      (i32.store8 offset=1 (local.get $out) (call $trailing (i32.shr_u (local.get $code) (i32.const 6))))
      (i32.store8 offset=2 (local.get $out) (call $trailing (local.get $code))))
    (i32.add (local.get $at) (i32.const 6)))

  (func $trailing (param $bits i32) (result i32)
    (i32.or (i32.const 0x80) (i32.and (local.get $bits) (i32.const 0x3f))))

  ;; ---- Times

  ;; An opening quote and `yyyy-MM-dd`. Sets $days.
  (func $date (param $at i32) (result i32)
    (local $digits v128) (local $year i32) (local $month i32) (local $day i32) (local $first i32)
    (block $notPlain
      ;; Less "0000-00-00, each byte has a highest value.
      (local.set $digits (i8x16.sub (v128.load (local.get $at)) (v128.const i8x16 34 48 48 48 48 45 48 48 45 48 48 0 0 0 0 0)))
      (br_if $notPlain (v128.any_true (i8x16.gt_u (local.get $digits) (v128.const i8x16 0 9 9 9 9 0 9 9 0 9 9 255 255 255 255 255))))
      (local.set $digits (call $pairs (local.get $digits) (v128.const i8x16 1 2 3 4 6 7 9 10 0 0 0 0 0 0 0 0)))
      (local.set $year (i32.add (i32.mul (i16x8.extract_lane_u 0 (local.get $digits)) (i32.const 100))
                                (i16x8.extract_lane_u 1 (local.get $digits))))
      (local.set $month (i16x8.extract_lane_u 2 (local.get $digits)))
      (local.set $day (i32.sub (i16x8.extract_lane_u 3 (local.get $digits)) (i32.const 1)))
      (br_if $notPlain (i32.ge_u (i32.sub (local.get $month) (i32.const 1)) (i32.const 12)))
      (local.set $first (call $firstDay (local.get $year) (local.get $month)))
      (if (i32.ge_u (local.get $day) (i32.const 28))
        (then (br_if $notPlain (i32.ge_u (local.get $day)
          (i32.sub (call $firstDay (local.get $year) (i32.add (local.get $month) (i32.const 1))) (local.get $first))))))
      (global.set $days (i32.add (local.get $first) (local.get $day)))
      (return (i32.add (local.get $at) (i32.const 11))))
    (i32.const 0))

  ;; The numbers of two digits at these places.
  (func $pairs (param $digits v128) (param $places v128) (result v128)
    (i16x8.shr_u (i16x8.mul (i8x16.swizzle (local.get $digits) (local.get $places)) (i16x8.splat (i32.const 0x0a01))) (i32.const 8)))

  ;; The epoch day of a month's first. Years start in March, and 400 are added to keep them positive.
  (func $firstDay (param $year i32) (param $month i32) (result i32)
    (local.set $year (i32.sub (i32.add (local.get $year) (i32.const 400)) (i32.le_u (local.get $month) (i32.const 2))))
    (local.set $month (i32.rem_u (i32.add (local.get $month) (i32.const 9)) (i32.const 12)))
    (i32.add
      (i32.add (i32.add (i32.mul (local.get $year) (i32.const 365)) (i32.div_u (local.get $year) (i32.const 4)))
               (i32.sub (i32.div_u (local.get $year) (i32.const 400)) (i32.div_u (local.get $year) (i32.const 100))))
      (i32.sub (i32.div_u (i32.add (i32.mul (local.get $month) (i32.const 153)) (i32.const 2)) (i32.const 5)) (i32.const 865565))))

  ;; The column's forms: 1 a space, 2 a T, 4 no offset, 8 a Z, 16 epoch milliseconds. Its unit is its step in nanoseconds.
  (func $timestamp (param $column i32) (param $row i32) (param $at i32) (result i32)
    (local $form i32) (local $digits v128) (local $digit i32) (local $worth i32) (local $nanos i32) (local $seconds i64)
    (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x22 (; " ;)))
      (then
        (local.set $at (call $date (local.get $at)))
        (local.set $form (select (i32.const 1) (i32.const 2) (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x20))))
        (local.set $digits (i8x16.sub (v128.load (local.get $at)) (select
          (v128.const i8x16 32 48 48 58 48 48 58 48 48 0 0 0 0 0 0 0)
          (v128.const i8x16 84 48 48 58 48 48 58 48 48 0 0 0 0 0 0 0) (i32.and (local.get $form) (i32.const 1)))))
        (if (v128.any_true (i8x16.gt_u (local.get $digits) (v128.const i8x16 0 2 9 0 5 9 0 5 9 255 255 255 255 255 255 255)))
          (then (return (i32.const 0))))
        (local.set $digits (call $pairs (local.get $digits) (v128.const i8x16 1 2 4 5 7 8 0 0 0 0 0 0 0 0 0 0)))
        (if (i32.gt_u (i16x8.extract_lane_u 0 (local.get $digits)) (i32.const 23)) (then (return (i32.const 0))))
        (local.set $seconds (i64.add (i64.mul (i64.extend_i32_s (global.get $days)) (i64.const 86400)) (i64.extend_i32_u
          (i32.add (i32.add (i32.mul (i16x8.extract_lane_u 0 (local.get $digits)) (i32.const 3600))
                            (i32.mul (i16x8.extract_lane_u 1 (local.get $digits)) (i32.const 60)))
                   (i16x8.extract_lane_u 2 (local.get $digits))))))
        (local.set $at (i32.add (local.get $at) (i32.const 9)))
        (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2e (; . ;)))
          (then
            (local.set $worth (i32.const 1_000_000_000))
            (loop $fraction
              (local.set $at (i32.add (local.get $at) (i32.const 1)))
              (if (i32.lt_u (local.tee $digit (i32.sub (i32.load8_u (local.get $at)) (i32.const 0x30))) (i32.const 10))
                (then
                  (local.set $worth (i32.div_u (local.get $worth) (i32.const 10)))
                  (local.set $nanos (i32.add (local.get $nanos) (i32.mul (local.get $digit) (local.get $worth))))
                  (br $fraction))))
            (if (i32.eq (local.get $worth) (i32.const 1_000_000_000)) (then (return (i32.const 0))))))
        (local.set $digit (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x5a (; Z ;))))
        (local.set $form (i32.or (local.get $form) (i32.shl (i32.const 4) (local.get $digit))))
        (local.set $at (call $quote (i32.add (local.get $at) (local.get $digit)))))
      (else
        (if (i32.eq (i32.load8_u (local.get $at)) (i32.const 0x2d (; - ;))) (then (return (i32.const 0))))
        (local.set $at (call $number (local.get $at)))
        (if (i32.or (i64.ne (global.get $unit) (i64.const 1)) (i64.ge_u (global.get $digits) (i64.const 253402300800000 (; the year 10000 ;))))
          (then (return (i32.const 0))))
        (local.set $form (i32.const 16))
        (local.set $seconds (i64.div_u (global.get $digits) (i64.const 1000)))
        (local.set $nanos (i32.mul (i32.wrap_i64 (i64.rem_u (global.get $digits) (i64.const 1000))) (i32.const 1_000_000)))))
    (if (i32.ne (i32.and (i32.load offset=36 (local.get $column)) (local.get $form)) (local.get $form)) (then (return (i32.const 0))))
    (local.set $nanos (i32.sub (local.get $nanos) (i32.rem_u (local.get $nanos) (i32.load offset=24 (local.get $column)))))
    (f64.store (i32.add (i32.load offset=8 (local.get $column)) (i32.shl (local.get $row) (i32.const 3)))
      (f64.convert_i64_s (i64.add (i64.mul (local.get $seconds) (i64.const 1000))
                                  (i64.extend_i32_u (i32.div_u (local.get $nanos) (i32.const 1_000_000))))))
    (i32.store (i32.add (i32.load offset=12 (local.get $column)) (i32.shl (local.get $row) (i32.const 2)))
      (i32.rem_u (local.get $nanos) (i32.const 1_000_000)))
    (local.get $at)))
