package media

func isDigit(c byte) bool { return c-'0' <= 9 }

func isLetter(c byte) bool { return (c|0x20)-'a' < 26 || c >= 0x80 }

func isAlphanumeric(c byte) bool { return isDigit(c) || isLetter(c) }

func digitsEnd(s string, at int) int {
	for at < len(s) && isDigit(s[at]) {
		at++
	}
	return at
}

func wordEnd(s string, at int) int {
	for at < len(s) && isAlphanumeric(s[at]) {
		at++
	}
	return at
}

// isHash reports whether a word mixes letters and digits as no person would.
func isHash(word string) bool {
	const leastLength, leastChanges = 8, 3
	if len(word) < leastLength {
		return false
	}
	changes, hex := 0, true
	for i := range len(word) {
		hex = hex && (isDigit(word[i]) || word[i]-'a' < 6)
		if i > 0 && isDigit(word[i]) != isDigit(word[i-1]) {
			changes++
		}
	}
	return hex && changes > 0 || changes >= leastChanges && len(word) >= 2*leastLength
}
