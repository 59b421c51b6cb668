package media

import "strings"

// What a query parameter can say that other services put in the path.
const (
	titleParameter = iota + 1
	counterParameter
	renditionParameter
)

const renditionFolder = "rendition="

var parameters = map[string]int{
	"id": titleParameter, "vid": titleParameter, "video": titleParameter, "videoid": titleParameter, "video_id": titleParameter,
	"asset": titleParameter, "assetid": titleParameter, "asset_id": titleParameter, "title": titleParameter, "channel": titleParameter,
	"content": titleParameter, "contentid": titleParameter, "content_id": titleParameter, "movie": titleParameter, "file": titleParameter,
	"seg": counterParameter, "segment": counterParameter, "seq": counterParameter, "sq": counterParameter, "n": counterParameter,
	"frag": counterParameter, "fragment": counterParameter, "chunk": counterParameter,
	"rep": renditionParameter, "representation": renditionParameter, "rendition": renditionParameter, "quality": renditionParameter,
	"bitrate": renditionParameter, "itag": renditionParameter, "track": renditionParameter, "level": renditionParameter,
}

// splitKey returns a key's folder, name and query. A parameter that names the
// title or the rendition becomes a folder, and one that counts the segments joins a name that has
// no number.
func splitKey(key string) (dir, name, query string) {
	path, query, _ := strings.Cut(key, "?")
	cut := strings.LastIndexByte(path, '/') + 1
	dir, name = path[:cut], path[cut:]
	var rendition string
	for rest := query; rest != ""; {
		var pair string
		pair, rest, _ = strings.Cut(rest, "&")
		parameter, value, _ := strings.Cut(pair, "=")
		if parameter == "CMCD" {
			continue
		}
		switch kind := parameters[strings.ToLower(parameter)]; {
		case value == "":
		case kind == titleParameter:
			dir += strings.ReplaceAll(pair, "/", "%2F") + "/"
		case kind == renditionParameter:
			rendition, query = renditionFolder+strings.ReplaceAll(value, "/", "%2F")+"/", strings.Replace(query, pair, "", 1)
		case kind == counterParameter && digitsEnd(value, 0) == len(value):
			if dot := strings.LastIndexByte(name, '.'); dot >= 0 && kinds[name[dot+1:]] != Manifest && !strings.ContainsAny(name[:dot], "0123456789") {
				name, query = name[:dot]+"-seg"+value+name[dot:], strings.Replace(query, pair, "", 1)
			}
		}
	}
	return dir + rendition, name, query
}
