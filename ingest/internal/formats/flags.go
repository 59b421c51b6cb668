package formats

import "github.com/wlab/wlab/internal/option"

// The options that errors point to.
var (
	FormatOption    = option.Name{Field: "Options.Format", Flag: "--format"}
	ColumnsOption   = option.Name{Field: "Options.Columns", Flag: "--columns"}
	DelimiterOption = option.Name{Field: "Options.Delimiter", Flag: "--delimiter"}
	LogFormatOption = option.Name{Field: "Options.LogFormat", Flag: "--log-format"}
)
