"""The work on strings, in WebAssembly. A string is its capacity, its length and its characters, in two bytes each.

Whatever makes a string is given an empty one, and returns it. Positions count from 1. Whatever is asked for beyond
a string's ends is left out, and what does not fit is cut off.
"""

HELPERS = """
(func $length (param $text i32) (result i32) (i32.load16_u offset=2 (local.get $text)))

(func $cleared (param $to i32) (result i32) (i32.store16 offset=2 (local.get $to) (i32.const 0)) (local.get $to))

(func $within (param $value i32) (param $most i32) (result i32)
  (local.set $value (select (local.get $value) (local.get $most) (i32.lt_s (local.get $value) (local.get $most))))
  (select (local.get $value) (i32.const 0) (i32.gt_s (local.get $value) (i32.const 0))))

(func $spend (param $operations i32)
  (global.set $fuel (i64.sub (global.get $fuel) (i64.extend_i32_u (local.get $operations)))))

(func $character_at (param $text i32) (param $skip i32) (result i32)
  (i32.add (i32.add (local.get $text) (i32.const 4)) (i32.shl (local.get $skip) (i32.const 1))))

;; Add up to `count` characters of `text`, leaving out its first `skip`.
(func $piece (param $to i32) (param $text i32) (param $skip i32) (param $count i32) (result i32) (local $used i32)
  (local.set $used (call $length (local.get $to)))
  (local.set $skip (call $within (local.get $skip) (call $length (local.get $text))))
  (local.set $count (call $within (local.get $count) (i32.sub (call $length (local.get $text)) (local.get $skip))))
  (local.set $count (call $within (local.get $count) (i32.sub (i32.load16_u (local.get $to)) (local.get $used))))
  (memory.copy (call $character_at (local.get $to) (local.get $used))
               (call $character_at (local.get $text) (local.get $skip)) (i32.shl (local.get $count) (i32.const 1)))
  (i32.store16 offset=2 (local.get $to) (i32.add (local.get $used) (local.get $count)))
  (call $spend (i32.add (local.get $count) (i32.const 100)))
  (local.get $to))

(func $append (param $to i32) (param $text i32) (result i32)
  (call $piece (local.get $to) (local.get $text) (i32.const 0) (i32.const 65535)))

(func $assign (param $to i32) (param $text i32)
  (if (i32.ne (local.get $to) (local.get $text))
    (then (drop (call $append (call $cleared (local.get $to)) (local.get $text))))))

(func $left (param $to i32) (param $text i32) (param $count i32) (result i32)
  (call $piece (local.get $to) (local.get $text) (i32.const 0) (local.get $count)))

(func $right (param $to i32) (param $text i32) (param $count i32) (result i32)
  (call $piece (local.get $to) (local.get $text)
    (i32.sub (call $length (local.get $text)) (call $within (local.get $count) (i32.const 65535))) (local.get $count)))

(func $mid (param $to i32) (param $text i32) (param $count i32) (param $position i32) (result i32)
  (if (i32.lt_s (local.get $position) (i32.const 1)) (then (return (local.get $to))))
  (call $piece (local.get $to) (local.get $text) (i32.sub (local.get $position) (i32.const 1)) (local.get $count)))

(func $splice (param $to i32) (param $text i32) (param $new i32) (param $keep i32) (param $drop i32) (result i32)
  (local.set $keep (call $within (local.get $keep) (i32.const 65535)))
  (call $piece (call $append (call $left (local.get $to) (local.get $text) (local.get $keep)) (local.get $new))
    (local.get $text) (i32.add (local.get $keep) (call $within (local.get $drop) (i32.const 65535))) (i32.const 65535)))

(func $insert (param $to i32) (param $text i32) (param $new i32) (param $position i32) (result i32)
  (call $splice (local.get $to) (local.get $text) (local.get $new) (local.get $position) (i32.const 0)))

(func $replace (param $to i32) (param $text i32) (param $new i32) (param $count i32) (param $position i32) (result i32)
  (if (i32.lt_s (local.get $position) (i32.const 1)) (then (return (call $append (local.get $to) (local.get $text)))))
  (call $splice (local.get $to) (local.get $text) (local.get $new)
    (i32.sub (local.get $position) (i32.const 1)) (local.get $count)))

;; Until the program stops, the head of the memory reads as an empty string.
(func $delete (param $to i32) (param $text i32) (param $count i32) (param $position i32) (result i32)
  (call $replace (local.get $to) (local.get $text) (i32.const 0) (local.get $count) (local.get $position)))

(func $code (param $text i32) (param $position i32) (result i32)
  (if (i32.ge_u (i32.sub (local.get $position) (i32.const 1)) (call $length (local.get $text)))
    (then (return (i32.const 0))))
  (i32.load16_u (call $character_at (local.get $text) (i32.sub (local.get $position) (i32.const 1)))))

(func $character (param $to i32) (param $code i32) (result i32)
  (i32.store16 offset=4 (local.get $to) (local.get $code))
  (i32.store16 offset=2 (local.get $to) (i32.const 1))
  (local.get $to))

;; How many characters of `other` follow the first `skip` of `text`.
(func $matching (param $text i32) (param $skip i32) (param $other i32) (result i32) (local $count i32) (local $most i32)
  (local.set $most (call $within (call $length (local.get $other))
                                 (i32.sub (call $length (local.get $text)) (local.get $skip))))
  (local.set $text (call $character_at (local.get $text) (local.get $skip)))
  (block $done (loop $next
    (br_if $done (i32.ge_s (local.get $count) (local.get $most)))
    (br_if $done (i32.ne
      (i32.load16_u (i32.add (local.get $text) (i32.shl (local.get $count) (i32.const 1))))
      (i32.load16_u offset=4 (i32.add (local.get $other) (i32.shl (local.get $count) (i32.const 1))))))
    (local.set $count (i32.add (local.get $count) (i32.const 1)))
    (br $next)))
  (call $spend (i32.add (i32.mul (local.get $count) (i32.const 8)) (i32.const 50)))
  (local.get $count))

(func $find (param $text i32) (param $sought i32) (result i32) (local $skip i32)
  (block $absent (loop $next
    (br_if $absent (i32.eqz (call $length (local.get $sought))))
    (br_if $absent (i32.gt_s (i32.add (local.get $skip) (call $length (local.get $sought)))
                             (call $length (local.get $text))))
    (i32.eq (call $matching (local.get $text) (local.get $skip) (local.get $sought)) (call $length (local.get $sought)))
    (local.set $skip (i32.add (local.get $skip) (i32.const 1)))
    (if (then (return (local.get $skip))))
    (br $next)))
  (i32.const 0))

;; Below zero if `one` sorts first.
(func $compare (param $one i32) (param $other i32) (result i32) (local $position i32)
  (local.set $position (i32.add (call $matching (local.get $one) (i32.const 0) (local.get $other)) (i32.const 1)))
  (if (i32.gt_s (local.get $position) (call $within (call $length (local.get $one)) (call $length (local.get $other))))
    (then (return (i32.sub (call $length (local.get $one)) (call $length (local.get $other))))))
  (i32.sub (call $code (local.get $one) (local.get $position)) (call $code (local.get $other) (local.get $position))))

(func $earlier (param $one i32) (param $other i32) (result i32)
  (select (local.get $one) (local.get $other)
          (i32.lt_s (call $compare (local.get $one) (local.get $other)) (i32.const 0))))

(func $later (param $one i32) (param $other i32) (result i32)
  (select (local.get $other) (local.get $one)
          (i32.lt_s (call $compare (local.get $one) (local.get $other)) (i32.const 0))))
"""
