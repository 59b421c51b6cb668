// Package samples embeds a small access log for trying wlab. The log is
// synthetic: wlab generated it, and no real site is behind it.
package samples

import (
	"bytes"
	_ "embed"
	"io"
)

//go:generate go run ../../tools/sample synthetic-site.log.zst

// SiteName is the file name of the log that Site returns.
const SiteName = "synthetic-site.log.zst"

//go:embed synthetic-site.log.zst
var site []byte

// Site returns three weeks of an imagined web site, whose pages partly stay
// popular and partly fade, in Combined Log Format compressed with zstd. Each
// line ends with the verdict of a simulated cache of 20 MiB, and Cache-Control.
func Site() io.Reader { return bytes.NewReader(site) }
