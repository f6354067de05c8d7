package engine

import "encoding/json"

// claimType is the form in which pkg/claim gives its verdict.
const claimType = "application/vnd.tandem.claim+json"

type verdict struct {
	Holds   bool   `json:"holds"`
	Message string `json:"message"`
}

// IsClaim reports whether an output is a claim's verdict.
func (o Output) IsClaim() bool { return o.Data.Data[claimType] != nil }

// FalseClaim reports whether an output is a claim that does not hold. One that cannot be read does not.
func (o Output) FalseClaim() (message string, isFalse bool) {
	if !o.IsClaim() {
		return "", false
	}
	var v verdict
	form, _ := o.Data.Data[claimType].(json.RawMessage)
	if err := json.Unmarshal(form, &v); err != nil {
		return "its verdict cannot be read: " + err.Error(), true
	}
	return v.Message, !v.Holds
}

// placeFalseClaim reports whether an output is a false claim, and adds to its message if so.
func placeFalseClaim(out Output, where string) bool {
	message, isFalse := out.FalseClaim()
	if isFalse {
		placed, _ := json.Marshal(verdict{Message: message + where}) // it is plain data
		out.Data.Data[claimType] = json.RawMessage(placed)
	}
	return isFalse
}
