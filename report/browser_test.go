package report

import (
	"fmt"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const markup = `/<script>alert(1)</script><img src=x onerror=alert(1)>`

// harness shows the page in a wide and a narrow frame, and writes into its own
// title what the browser made of it.
const harness = `<!doctype html><title>not loaded</title>
<iframe width="1280" srcdoc="%[1]s"></iframe><iframe width="340" srcdoc="%[1]s"></iframe>
<script>onload = () => document.title = [...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, cards = page.querySelectorAll(".answer");
  return [
    "overflows=" + (page.documentElement.scrollWidth > page.documentElement.clientWidth),
    "side-by-side=" + (cards[0].offsetTop == cards[1].offsetTop),
    "broken-images=" + [...page.images].filter(image => !image.naturalWidth).length,
    "outside=" + page.querySelectorAll("script, link, [src]:not([src^='data:']), [href]:not([href^='#'])").length,
    "shown=" + page.querySelector("#top").innerText.includes("onerror=alert(1)>"),
  ].join(" ");
}).join("; ")</script>`

func TestPageInABrowser(t *testing.T) {
	browser, err := exec.LookPath("chromium")
	if err != nil {
		t.Skip("chromium is not on the PATH")
	}
	hostile := strings.Repeat("1700000000,"+markup+strings.Repeat("x", 300)+",5,<b>,<i>HIT\n", 50)
	page := savedPage(t, build(t, "<img src=x>"+strings.Repeat("long", 30)+".csv", loop()+hostile, Options{Dir: t.TempDir()}))

	dir := t.TempDir()
	path := filepath.Join(dir, "harness.html")
	if err := os.WriteFile(path, fmt.Appendf(nil, harness, html.EscapeString(page)), 0o666); err != nil {
		t.Fatal(err)
	}
	flags := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + filepath.Join(dir, "profile"), "--dump-dom",
	}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox") // Chromium does not start as root without it.
	}
	dom, err := exec.CommandContext(t.Context(), browser, append(flags, "file://"+filepath.ToSlash(path))...).Output()
	if err != nil {
		t.Fatal(err)
	}
	const want = "<title>overflows=false side-by-side=true broken-images=0 outside=0 shown=true; " +
		"overflows=false side-by-side=false broken-images=0 outside=0 shown=true</title>"
	if got := regexp.MustCompile(`<title>.*?</title>`).Find(dom); string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
