package tex

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// unitCommands are siunitx's. Their options are not read, since some round the number.
var unitCommands = strings.Fields(`\SI \qty \si \unit \num \ang \SIrange \qtyrange \numrange`)

func init() {
	for name, form := range map[string]string{
		`\SI`: "nu", `\qty`: "nu", `\si`: "u", `\unit`: "u", `\num`: "n", `\ang`: "a", `\SIrange`: "nnu", `\qtyrange`: "nnu", `\numrange`: "nn",
	} {
		packageCommands[name] = func(p *parser, t token) (string, bool) { return p.measure(t, form) }
	}
	packageCommands[`\qty`] = func(p *parser, t token) (string, bool) { // physics has it too, with one argument
		start := p.input
		if _, given := p.braced(t); given && p.upcoming() == "{" {
			p.input = start
			return p.measure(t, "nu")
		}
		p.input = start
		text, ok := p.quantity(t)
		return text, ok && (text[len(`\left`)] != '[' || p.upcoming() != "{")
	}
}

// measure reads an argument for each letter of a form: a number, a unit or an angle.
func (p *parser) measure(t token, form string) (string, bool) {
	var numbers []string
	unit := ""
	for _, kind := range form {
		argument, ok := p.braced(t)
		switch kind {
		case 'u':
			if ok {
				unit, ok = unitOf(tokenize(argument))
			}
		case 'n':
			if ok {
				argument, ok = numberOf(argument)
			}
			numbers = append(numbers, argument)
		default:
			parts, angle := strings.Split(argument, ";"), ""
			for i, part := range parts[:min(len(parts), 3)] {
				if number, isNumber := numberOf(part); part != "" {
					angle, ok = angle+number+[]string{`^{\circ}`, "'", "''"}[i], ok && isNumber
				}
			}
			numbers, ok = append(numbers, angle), ok && len(parts) <= 3
		}
		if !ok {
			return "", false
		}
	}
	if numbers == nil {
		return `\ensuremath{` + unit + "}", true
	}
	if unit != "" && unit != `\mathrm{`+unitSymbols[`\degree`]+"}" {
		unit = `\,` + unit
	}
	for i, number := range numbers {
		if unit != "" && strings.Contains(number, `\pm`) && number[0] != '(' {
			numbers[i] = "(" + number + ")"
		}
	}
	return `\ensuremath{` + strings.Join(numbers, unit+`\text{ to }`) + unit + "}", true
}

// The groups are the sign, the digits, an uncertainty in either form, and the exponent.
var typedNumber = regexp.MustCompile(`^([-+<>]|\\approx|\\sim)?(\d*[.,]?\d*)(?:(\([\d.]+\))|(?:\+-|\\pm)([\d.]+))?(?:[eEdD]([-+]?\d+))?$`)

func numberOf(typed string) (string, bool) {
	m := typedNumber.FindStringSubmatch(strings.NewReplacer(" ", "", `\,`, "").Replace(typed))
	if m == nil || m[2]+m[5] == "" {
		return "", false
	}
	whole, fraction, hasPoint := strings.Cut(strings.Replace(m[2], ",", ".", 1), ".")
	const leastGrouped = 5
	if len(whole) >= leastGrouped {
		for i := len(whole) - 3; i > 0; i -= 3 {
			whole = whole[:i] + `\,` + whole[i:]
		}
	}
	number := whole
	if hasPoint && fraction != "" {
		number = cmp.Or(whole, "0") + "." + fraction
	}
	if number = m[1] + " " + number + m[3]; m[4] != "" {
		number += `\pm ` + m[4]
	}
	switch power := "10^{" + strings.TrimPrefix(m[5], "+") + "}"; {
	case m[5] == "":
		return number, true
	case m[2] == "":
		return number + power, true
	case m[4] != "":
		return "(" + number + `)\times ` + power, true
	default:
		return number + `\times ` + power, true
	}
}

func pairsOf(text string) map[string]string {
	table := map[string]string{}
	for pair := range slices.Chunk(strings.Fields(text), 2) {
		table[`\`+pair[0]] = pair[1]
	}
	return table
}

var (
	unitPrefixes = pairsOf(`yocto y zepto z atto a femto f pico p nano n micro \text{µ} milli m centi c deci d deca da deka da hecto h kilo k mega M giga G
		tera T peta P exa E zetta Z yotta Y kibi Ki mebi Mi gibi Gi tebi Ti`)
	unitSymbols = pairsOf(`ampere A candela cd kelvin K kilogram kg gram g metre m meter m mole mol second s becquerel Bq coulomb C farad F gray Gy
		hertz Hz henry H joule J katal kat lumen lm lux lx newton N ohm \Omega{} pascal Pa radian rad siemens S sievert Sv steradian sr tesla T volt V
		watt W weber Wb degreeCelsius {}^{\circ}C celsius {}^{\circ}C degree {}^{\circ} arcminute {}' arcsecond {}'' astronomicalunit au bel B dalton Da
		day d decibel dB electronvolt eV hectare ha hour h litre L liter L minute min neper Np tonne t percent \% bar bar barn b angstrom \text{Å}
		bit bit byte B um \text{µ}m us \text{µ}s`)
	// shortUnits are those that are named by their symbols.
	shortUnits = strings.Fields(`\m \nm \mm \cm \km \g \mg \kg \s \ns \ms \mol \A \mA \Hz \kHz \MHz \GHz \N \kN \Pa \kPa \MPa \GPa \V \mV \kV \W \mW \kW \MW
		\J \kJ \eV \keV \MeV \GeV \TeV \K \C \F \T \H \L \mL \dB`)
)

// unitOf reads names such as \kilo\metre\per\second\squared, or symbols as they are typed.
func unitOf(tokens []token) (string, bool) {
	type factor struct {
		symbol string
		power  int
	}
	var factors []factor
	next := factor{power: 1}
	for _, t := range tokens {
		symbol := unitSymbols[t.text]
		if slices.Contains(shortUnits, t.text) {
			symbol = t.text[1:]
		}
		switch power := map[string]int{`\square`: 2, `\squared`: 2, `\cubic`: 3, `\cubed`: 3}[t.text]; {
		case t.text == " ":
		case t.text == `\per`:
			next.power = -next.power
		case power > 0 && !strings.HasSuffix(t.text, "ed"):
			next.power *= power
		case power > 0 && factors != nil:
			factors[len(factors)-1].power *= power
		case unitPrefixes[t.text] != "":
			next.symbol += unitPrefixes[t.text]
		case symbol != "":
			factors, next = append(factors, factor{next.symbol + symbol, next.power}), factor{power: 1}
		default:
			return literalUnit(tokens)
		}
	}
	var parts []string
	for _, f := range factors {
		if f.power != 1 {
			f.symbol += "^{" + strconv.Itoa(f.power) + "}"
		}
		parts = append(parts, f.symbol)
	}
	return `\mathrm{` + strings.Join(parts, `\,`) + "}", next == factor{power: 1}
}

// literalUnit leaves \per and the powers unknown, since what they apply to is not.
func literalUnit(tokens []token) (string, bool) {
	var unit strings.Builder
	depth := 0
	for _, t := range tokens {
		depth += map[string]int{"{": 1, "}": -1}[t.text]
		switch symbol := unitPrefixes[t.text] + unitSymbols[t.text]; {
		case t.text == `\square`:
			return "", false
		case symbol != "":
			unit.WriteString(symbol)
		case slices.Contains(shortUnits, t.text):
			unit.WriteString(t.text[1:])
		case depth == 0 && (t.text == "." || t.text == "~"):
			unit.WriteString(`\,`)
		default:
			unit.WriteString(typed([]token{t}))
		}
	}
	return `\mathrm{` + unit.String() + "}", true
}
