package fit

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"strconv"

	"github.com/wlab/wlab/fit/internal/popularity"
	"github.com/wlab/wlab/fit/internal/powerlaw"
)

func (f *fitting) fitPopularity(ctx context.Context) (reason string, err error) {
	if reason = popularity.Refusal(f.histogram); reason == "" {
		f.model.Popularity, f.warnings, err = popularity.Fit(ctx, f.histogram, f.GroupOrder, f.Jobs)
	}
	return reason, err
}

func (f *fitting) fitTail(ctx context.Context) (string, error) {
	if f.tail = powerlaw.Fit(ctx, f.histogram, f.XMin); f.tail == nil {
		reason := fmt.Sprintf("it needs %d objects and %d different counts", powerlaw.LeastObjects, powerlaw.LeastValues)
		if f.XMin > 0 {
			reason += fmt.Sprintf(" of %d or more", f.XMin)
		}
		return reason, nil
	}
	if f.Bootstrap == 0 {
		return "", nil
	}
	return "", powerlaw.Bootstrap(ctx, f.histogram, f.tail, f.Bootstrap, f.Seed, f.Jobs, f.step)
}

func (f *fitting) fitLifeCycle(ctx context.Context) (reason string, err error) {
	f.model.LifeCycle, reason, err = fitLifeCycle(ctx, f.trace, f.histogram, f.timeline, f.Options)
	return reason, err
}

func (f *fitting) fitWindows(ctx context.Context) (reason string, err error) {
	f.windows, reason, err = fitWindows(ctx, f.trace, f.timeline.span(), f.Options)
	return reason, err
}

func (f *fitting) fitVisits(ctx context.Context) (reason string, err error) {
	if f.visits, err = measureVisits(ctx, f.trace); f.visits == nil {
		reason = "no request names its client"
	}
	return reason, err
}

func (f *fitting) fitRhythm(context.Context) (string, error) {
	f.model.Rhythm = f.timeline.rhythm
	return f.timeline.noRhythm, nil
}

func (f *fitting) fitSizes(context.Context) (string, error) {
	f.model.Sizes = fitSizes(f.trace.FirstSizes(), f.trace.Counts())
	return "", nil
}

func (f *fitting) fitStreams(ctx context.Context) (reason string, err error) {
	f.model.Streams, reason, err = fitStreams(ctx, f.trace)
	return reason, err
}

// assemble joins what the parts found, and leaves a model that can be saved and loaded.
func (f *fitting) assemble() {
	m := f.model
	if p := m.Popularity; p != nil {
		p.PowerLawTail, p.MultiSelectionZipf.Visits, p.MultiSelectionZipf.Windows = f.tail, f.visits, f.windows
	}
	keepIfSound(&m.Popularity, partPopularity, m.NotFitted)
	keepIfSound(&m.LifeCycle, partLifeCycle, m.NotFitted)
	keepIfSound(&m.Rhythm, partRhythm, m.NotFitted)
	keepIfSound(&m.Sizes, partSizes, m.NotFitted)
	keepIfSound(&m.Streams, partStreams, m.NotFitted)
	if m.Popularity == nil {
		f.warnings = []string{"no popularity law was fitted: " + m.NotFitted[partPopularity]}
		for _, key := range []string{partTail, partVisits, partWindows} {
			delete(m.NotFitted, key)
		}
	}
	if m.LifeCycle != nil {
		f.warnings = append(f.warnings, lifeWarnings(m.LifeCycle)...)
	}
	m.Warnings = append(f.warnings, m.Warnings...)
}

// keepIfSound rounds a part's numbers, and drops it, with the reason, if absurd
// input has driven one of them out of what a model file may hold.
func keepIfSound[T any, P interface {
	*T
	Validate() error
}](part *P, key string, notFitted map[string]string) {
	if *part == nil {
		return
	}
	if !round(reflect.ValueOf(*part), 8) {
		*part, notFitted[key] = nil, "the fit gave no finite answer"
	} else if err := (*part).Validate(); err != nil {
		*part, notFitted[key] = nil, "the fit is out of range: "+err.Error()
	}
}

// round cuts every number under v to the given digits, and reports whether all are
// finite. Lists of numbers are for charts and keep fewer, so the file stays small.
func round(v reflect.Value, digits int) bool {
	const listDigits = 4
	finite := true
	switch v.Kind() {
	case reflect.Float64:
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v.Float(), 'g', digits, 64), 64)
		v.SetFloat(rounded)
		return !math.IsNaN(rounded) && !math.IsInf(rounded, 0)
	case reflect.Pointer:
		return v.IsNil() || round(v.Elem(), digits)
	case reflect.Struct:
		for i := range v.NumField() {
			finite = round(v.Field(i), digits) && finite
		}
	case reflect.Slice:
		if v.Type().Elem().Kind() == reflect.Float64 {
			digits = listDigits
		}
		for i := range v.Len() {
			finite = round(v.Index(i), digits) && finite
		}
	}
	return finite
}
