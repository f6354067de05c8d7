package tex

// Token is a command, a character or white space, and where it starts in a formula.
type Token struct {
	Text   string
	Offset int
}

// Scan cuts a formula into tokens without expanding it. It skips comments, and the white space after a command.
func Scan(formula string) []Token {
	tokens := tokenize(formula)
	scanned := make([]Token, len(tokens))
	for i, t := range tokens {
		scanned[i] = Token{t.text, t.offset}
	}
	return scanned
}

// IsTextOnly reports whether a command is a letter or sign that TeX has only in text, such as \AA.
func IsTextOnly(command string) bool {
	return len(command) > 1 && isLetter(command[1]) && textSymbols[command] != "" && symbols[command].text == "" && spaces[command] == 0
}

// IsSymbol reports whether a command is a symbol that TeX has only in maths.
func IsSymbol(command string) bool {
	_, inText := textSymbols[command]
	return symbols[command].text != "" && !inText
}
