package formats

import (
	"encoding/binary"
	"errors"
)

// vscsi is the trace of VMware's vscsiStats, as in the CloudPhysics traces. As in
// libCacheSim, the first block is the object and every command is a request.
var vscsi = Binary{
	Fits: func(head []byte) bool {
		format, err := openVSCSI(head)
		return err == nil && len(head) >= 2*format.Width
	},
	Open: openVSCSI,
}

// vscsiLayouts says where the two versions have their little-endian fields. Both
// have the block at 16 and the microseconds at 24.
var vscsiLayouts = []struct {
	version                byte
	width, command, length int
}{{2, 40, 0, 8}, {1, 32, 12, 4}}

func openVSCSI(head []byte) (*Binary, error) {
	for _, layout := range vscsiLayouts {
		fits := len(head) >= layout.width
		for rest := head; fits && len(rest) >= layout.width; rest = rest[layout.width:] {
			// A command has one byte, and a time leaves its highest empty.
			fits = rest[layout.command+1] == 0 && rest[layout.command+3] == layout.version && rest[31] == 0
		}
		if fits {
			return &Binary{Width: layout.width, Timed: true, Sized: true, Decode: func(data []byte, width int, out Records) {
				for i := range out.IDs {
					record := data[i*width:]
					out.Times[i], out.IDs[i] = int64(binary.LittleEndian.Uint64(record[24:])&(1<<56-1)), binary.LittleEndian.Uint64(record[16:])
					out.Sizes[i] = int64(binary.LittleEndian.Uint32(record[layout.length:]))
				}
			}}, nil
		}
	}
	return nil, errors.New("the records are not those of a vscsi trace of version 1 or 2")
}
