package gunzip

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"

	library "github.com/klauspost/compress/gzip"
)

// randomText has rare bytes, which get long codes, and repeats at every distance.
func randomText(random *rand.Rand, length int) []byte {
	text, spread := []byte{0}, []float64{1, 10, 1000}[random.IntN(3)]
	for repeats := random.Float64() / 2; len(text) < length; {
		if random.Float64() > repeats {
			text = append(text, byte(int(random.ExpFloat64()*spread)))
			continue
		}
		distance := 1 + random.IntN(min(len(text), 2<<random.IntN(16)))
		for range random.IntN(2 << random.IntN(9)) {
			text = append(text, text[len(text)-distance])
		}
	}
	return text[:length]
}

// randomFile has several members, and blocks of every kind.
func randomFile(seed uint64, mostBits int) (packed, text []byte) {
	random := rand.New(rand.NewPCG(seed, 0))
	var file bytes.Buffer
	for range 1 + random.IntN(3) {
		w, _ := gzip.NewWriterLevel(&file, gzip.HuffmanOnly+random.IntN(9))
		w.Name = []string{"", "access.log"}[random.IntN(2)]
		for range random.IntN(4) {
			part := randomText(random, random.IntN(1<<random.IntN(mostBits)))
			_, _ = w.Write(part)
			if text = append(text, part...); random.IntN(2) == 0 {
				_ = w.Flush()
			}
		}
		_ = w.Close()
	}
	return file.Bytes(), text
}

func unpack(source io.Reader) ([]byte, error) {
	r, err := NewReader(source)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

func TestReadsWhatTheStandardLibraryWrites(t *testing.T) {
	for seed := range uint64(150) {
		packed, want := randomFile(seed, 21)
		source := []func(io.Reader) io.Reader{iotest.DataErrReader, iotest.HalfReader, iotest.OneByteReader}[seed%3](bytes.NewReader(packed))
		if got, err := unpack(source); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("seed %d: got %d bytes, want %d others; %v", seed, len(got), len(want), err)
		}
	}
}

func TestCutOffOrFailingInput(t *testing.T) {
	for seed := range uint64(10) {
		packed, whole := randomFile(seed, 9)
		for length := 1; length < len(packed); length++ {
			_, want := unpackByLibrary(packed[:length]) // nil between members
			if got, err := unpack(bytes.NewReader(packed[:length])); !errors.Is(err, want) || !bytes.HasPrefix(whole, got) {
				t.Fatalf("seed %d, %d bytes: got %v, want %v", seed, length, err, want)
			}
		}
		if _, err := unpack(io.MultiReader(bytes.NewReader(packed), iotest.ErrReader(io.ErrClosedPipe))); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("seed %d: got %v from a failing reader", seed, err)
		}
	}
}

func unpackByLibrary(packed []byte) ([]byte, error) {
	r, err := library.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(r)
}

func FuzzAgreesWithTheLibrary(f *testing.F) {
	for seed := range uint64(300) {
		packed, _ := randomFile(seed, 10)
		packed[int(seed*seed)%len(packed)] ^= 1 << (seed % 8)
		f.Add(packed)
	}
	f.Fuzz(func(t *testing.T, packed []byte) {
		want, wantErr := unpackByLibrary(packed)
		if got, err := unpack(bytes.NewReader(packed)); (err == nil) != (wantErr == nil) || err == nil && !bytes.Equal(got, want) {
			t.Errorf("got %d bytes and %v, want %d and %v", len(got), err, len(want), wantErr)
		}
	})
}
