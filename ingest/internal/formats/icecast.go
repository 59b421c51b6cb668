package formats

import "regexp"

var icecast = Format{claims: looksLikeIcecast, open: openIcecast, traits: prefixable, fields: ncsaFields + "; duration=the last field"}

// icecastParser reads a combined line that ends in the seconds connected.
type icecastParser struct{ ncsaParser }

func openIcecast(s *Sample) (Layout, error) {
	return Layout{Parser: &icecastParser{ncsaParser{times: s.Clock}}}, nil
}

func (p *icecastParser) Fork() Parser { return &icecastParser{ncsaParser{times: p.times}} }

func (p *icecastParser) Parse(line []byte, r *Record) Verdict {
	tail, verdict := p.parseHead(line, r)
	if verdict != Request {
		return verdict
	}
	w := words{rest: tail}
	w.skip(2)
	seconds, ok := parseDigits(w.next())
	if !ok || !w.done() || seconds > 1e10 {
		return Malformed
	}
	r.Duration = seconds * 1e6
	return Request
}

var mountPoint = regexp.MustCompile(`\.(mp3|ogg|oga|opus|aacp?|flac|nsv|m3u|xspf|xsl)(\?|$)|^/(stream|live|radio|listen)[^/.]*$|^/admin/(metadata|stats|list)`)

// looksLikeIcecast tells Icecast from a web server that logs its response time
// in the same place, by the mount points or by the bit rates that would follow.
func looksLikeIcecast(s *Sample) bool {
	const slowest, fastest = 2_000, 400_000 // bytes a second
	var p icecastParser
	var requests, streams int
	for _, line := range s.Lines {
		var r Record
		if p.Parse(line, &r) != Request {
			continue
		}
		requests++
		seconds := r.Duration / 1e6
		mount := string(r.Method) == "SOURCE" || mountPoint.Match(r.Object)
		steady := seconds >= 10 && r.Bytes >= seconds*slowest && r.Bytes <= seconds*fastest
		if mount && (seconds < 10 || r.Bytes >= seconds*slowest/4) || steady && seconds >= 60 {
			streams++
		}
	}
	return streams*2 > requests
}
