package formats

import "bytes"

var twitter = Format{
	open:   func(*Sample) (Layout, error) { return Layout{Parser: twitterParser{}}, nil },
	fields: "time=timestamp; object=key; size=key size + value size; client=client id; method=operation; ttl=TTL",
	traits: bare,
}

// twitterParser reads the Twemcache traces (Yang, Yue and Rashmi, OSDI 2020):
//
//	seconds,key,key size,value size,client,operation,TTL
type twitterParser struct{}

// memcachedMethods makes the two reads GET, so that they count as cacheable.
var memcachedMethods = map[string][]byte{
	"get": []byte("GET"), "gets": []byte("GET"), "set": []byte("SET"), "add": []byte("ADD"),
	"replace": []byte("REPLACE"), "cas": []byte("CAS"), "append": []byte("APPEND"), "prepend": []byte("PREPEND"),
	"delete": []byte("DELETE"), "incr": []byte("INCR"), "decr": []byte("DECR"),
}

func (p twitterParser) Fork() Parser { return p }

func (twitterParser) Parse(line []byte, r *Record) Verdict {
	when, key, _ := bytes.Cut(line, []byte(","))
	var last [5][]byte // taken from the right, since a key may hold commas
	for i := len(last) - 1; i >= 0; i-- {
		comma := bytes.LastIndexByte(key, ',')
		if comma < 1 {
			return FieldCount
		}
		key, last[i] = key[:comma], key[comma+1:]
	}
	seconds, ok := parseDigits(when)
	if !ok || seconds > 1e11 {
		return r.blame(BadTime, "timestamp", when)
	}
	keySize, ok := parseDigits(last[0])
	if !ok {
		return r.blame(BadNumber, "key size", last[0])
	}
	valueSize, ok := parseDigits(last[1])
	if !ok {
		return r.blame(BadNumber, "value size", last[1])
	}
	if r.Method = memcachedMethods[string(last[3])]; r.Method == nil {
		return Malformed
	}
	if valueSize > 0 { // A get that missed has no value, and so no known size.
		r.Size = keySize + valueSize
	}
	if ttl, _ := parseDigits(last[4]); ttl > 0 {
		r.Lifetime = min(ttl, longestLifetime/second) * second
	}
	r.Time, r.Object, r.Client, r.KeyTTL = seconds*second, key, last[2], true
	return Request
}
