package formats

import (
	"bytes"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// endOfString returns the index of the closing quote, or -1.
func endOfString(text []byte, from int) int {
	for {
		i := bytes.IndexByte(text[from:], '"')
		if i < 0 {
			return -1
		}
		if from += i + 1; !escaped(text, from-1) {
			return from - 1
		}
	}
}

// appendUnescaped keeps what is no JSON escape, such as nginx's \x22, as it is.
func appendUnescaped(dst, s []byte) []byte {
	for {
		backslash := bytes.IndexByte(s, '\\')
		if backslash < 0 || backslash == len(s)-1 {
			return append(dst, s...)
		}
		dst, s = append(dst, s[:backslash]...), s[backslash:]
		if i := bytes.IndexByte([]byte(`"\/bfnrt`), s[1]); i >= 0 {
			dst, s = append(dst, "\"\\/\b\f\n\r\t"[i]), s[2:]
		} else if r, length := unicodeEscape(s); length > 0 {
			dst, s = utf8.AppendRune(dst, r), s[length:]
		} else {
			dst, s = append(dst, s[:2]...), s[2:]
		}
	}
}

// unicodeEscape reads \uXXXX or a surrogate pair of them; length is 0 if not.
func unicodeEscape(s []byte) (r rune, length int) {
	unit := func(s []byte) rune {
		if len(s) < 6 || !hasPrefix(s, `\u`) {
			return -1
		}
		n, err := strconv.ParseUint(string(s[2:6]), 16, 16)
		if err != nil {
			return -1
		}
		return rune(n)
	}
	if r = unit(s); r < 0 {
		return 0, 0
	}
	if !utf16.IsSurrogate(r) {
		return r, 6
	}
	if r = utf16.DecodeRune(r, unit(s[6:])); r == utf8.RuneError {
		return 0, 0
	}
	return r, 12
}
