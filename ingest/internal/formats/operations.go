package formats

import (
	"bytes"
	"strings"
)

var methodGet, methodWrite = []byte("GET"), []byte("WRITE")

var scsiCommands = map[string][]byte{
	"08": methodGet, "28": methodGet, "A8": methodGet, "88": methodGet, "0A": methodWrite, "2A": methodWrite, "AA": methodWrite, "8A": methodWrite,
}

func isSCSICommand(word string) bool { return scsiCommands[strings.ToUpper(word)] != nil }

// operation makes every kind of read a GET, which is what counts as cacheable,
// and gives other operations one spelling. The buffer may hold the result.
func operation(word []byte, buffer *[]byte) []byte {
	switch string(word) {
	case "", "GET", "HEAD", "POST", "PUT", "DELETE":
		return word
	}
	upper := (*buffer)[:0]
	for _, c := range word {
		if c-'a' < 26 {
			c -= 'a' - 'A'
		}
		upper = append(upper, c)
	}
	*buffer = upper
	if verb, found := bytes.CutPrefix(upper, []byte("REST.")); found && bytes.HasSuffix(verb, []byte(".OBJECT")) {
		return verb[:len(verb)-len(".OBJECT")]
	}
	if method := scsiCommands[string(upper)]; method != nil {
		return method
	}
	switch string(upper) {
	case "R", "RS", "RA", "RM", "READ", "READS", "FETCH", "LOOKUP", "MGET", "MULTIGET", "HGET", "GAT", "GATS":
		return methodGet
	case "W", "WS", "WM", "WFS":
		return methodWrite
	}
	switch {
	case hasPrefix(upper, "GET"), hasPrefix(upper, "READ_"): // GET_LEASE, GETVIDEO, GetObject
		return methodGet
	case isMethod(string(upper)), isWrite(string(upper)):
		return upper
	}
	return word
}

func isWrite(upper string) bool {
	switch upper {
	case "ADD", "REPLACE", "CAS", "APPEND", "PREPEND", "INCR", "DECR", "UPDATE", "INSERT", "DEL", "REMOVE", "COPY", "TOUCH", "TRIM", "DISCARD", "FLUSH", "PURGE":
		return true
	}
	return strings.HasPrefix(upper, "WRITE") || strings.HasPrefix(upper, "SET") || strings.HasPrefix(upper, "PUT") || strings.HasPrefix(upper, "DELETE")
}

// isOperation does not count SCSI's codes, which look like any other number. The
// published results on the CloudPhysics traces count writes too.
func isOperation(word string) bool {
	name := string(operation([]byte(word), new([]byte)))
	return !strings.ContainsAny(word, "0123456789/ ") && !isSCSICommand(word) && (isMethod(name) || isWrite(name) || strings.HasPrefix(name, "REST."))
}

func isRead(word string) bool {
	return isOperation(word) && string(operation([]byte(word), new([]byte))) == "GET"
}
