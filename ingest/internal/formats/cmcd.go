package formats

import (
	"net/url"
	"strings"
)

// cmcdKeys gives the key of Common Media Client Data (CTA-5004) for the ends of the
// names under which CDNs log one. A header holds a list of keys and values itself.
var cmcdKeys = map[string]string{
	"": "", "object": "", "request": "", "session": "", "status": "",
	"sid": "sid", "sessionid": "sid", "cid": "cid", "contentid": "cid", "br": "br", "encodedbitrate": "br",
	"d": "d", "objectduration": "d", "ot": "ot", "objecttype": "ot", "st": "st", "streamtype": "st",
	"sf": "sf", "streamingformat": "sf", "bl": "bl", "bufferlength": "bl", "pr": "pr", "playbackrate": "pr",
}

func cmcdKey(name string) (key string, found bool) {
	_, end, named := strings.Cut(plainName(strings.TrimSuffix(name, "}i")), "cmcd")
	key, known := cmcdKeys[strings.TrimSuffix(end, "0")]
	return key, named && known
}

func (h *header) bindCMCD(m mapping) mapping {
	for column, name := range h.names {
		if _, found := cmcdKey(name); found {
			m = append(m, binding{roleCMCD, column})
		}
	}
	return m
}

// withCMCD adds what a player sent in headers to the key, as if it had sent it
// in the query, so that sessions are found in one way.
func (a *assembler) withCMCD(key []byte, cells [][]byte) []byte {
	var list []string
	for i, b := range a.mapping {
		if b.role != roleCMCD || missing(cells[b.column]) {
			continue
		}
		value := strings.ReplaceAll(string(cells[b.column]), `\x22`, `"`)
		if decoded, err := url.PathUnescape(value); err == nil {
			value = decoded
		}
		switch name := a.cmcdKeys[i]; name {
		case "":
			list = append(list, value)
		case "sid", "cid":
			list = append(list, name+`="`+strings.Trim(value, `"`)+`"`)
		default:
			list = append(list, name+"="+value)
		}
	}
	if list == nil {
		return key
	}
	mark := "?"
	if strings.Contains(string(key), "?") {
		mark = "&"
	}
	return []byte(string(key) + mark + "CMCD=" + strings.ReplaceAll(url.QueryEscape(strings.Join(list, ",")), "+", "%20"))
}
