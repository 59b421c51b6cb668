package catalog_test

import (
	"fmt"

	"github.com/wlab/wlab/catalog"
)

func ExampleEntry_String() {
	tree := catalog.Entry{
		Name:   "tree",
		Params: []catalog.Param{{Name: "depth", Default: "3"}, {Name: "fanout", Default: "2"}},
	}
	fmt.Println(tree)
	// Output: tree:depth=3:fanout=2
}

func ExampleFindMeasure() {
	declared := []catalog.Measure{{Name: "disk_#_failure_ratio", Title: "Late reads of disk #", Unit: catalog.Share, Better: catalog.Lower}}
	fmt.Println(catalog.FindMeasure(declared, "disk_2_failure_ratio"))
	_, found := catalog.FindMeasure(declared, "disk_two_failure_ratio")
	fmt.Println(found)
	// Output:
	// {disk_2_failure_ratio Late reads of disk 2 share lower} true
	// false
}
