package media

import (
	"net/url"
	"strconv"
	"strings"
)

// CMCD is what a player says of a request in Common Media Client Data (CTA-5004).
type CMCD struct {
	Session, Content string
	// Type is "m" for a manifest, "a", "v" or "av" for media, "i" for an init segment, and so on.
	Type    string
	Seconds float64
	Live    bool
}

// CutCMCD returns a query's CMCD parameter, and what stands before and after it.
func CutCMCD(query string) (data CMCD, before, after string) {
	const name = "CMCD="
	at := strings.Index(query, name)
	if at < 0 || at > 0 && query[at-1] != '&' {
		return data, query, ""
	}
	list, after, _ := strings.Cut(query[at+len(name):], "&")
	// Some logs encode the query a second time.
	for range 2 {
		if decoded, err := url.PathUnescape(list); err == nil {
			list = decoded
		}
	}
	for pair := range strings.SplitSeq(list, ",") {
		switch key, value, _ := strings.Cut(pair, "="); key {
		case "sid":
			data.Session = value
		case "cid":
			data.Content = value
		case "ot":
			data.Type = value
		case "st":
			data.Live = value == "l"
		case "d":
			if millis, err := strconv.ParseFloat(value, 64); err == nil && millis > 0 && millis < 1e6 {
				data.Seconds = millis / 1000
			}
		}
	}
	return data, strings.TrimSuffix(query[:at], "&"), after
}
