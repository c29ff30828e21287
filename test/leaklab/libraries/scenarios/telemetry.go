package scenarios

import (
	"context"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	metricsdk "go.opentelemetry.io/otel/sdk/metric"
	tracesdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"

	"leaklab/lab"
)

const otelPackage = "go.opentelemetry.io/otel"

func init() {
	lab.Register(lab.Scenario{
		Name:  "prometheus-labels",
		About: "A histogram is labelled with each request's path, which holds an id.",
		Leak: lab.Leaks(lab.Heap, "label-cardinality",
			"github.com/prometheus/client_golang", here+"observeLatency"),
		Start: func(env *lab.Env) func() {
			latency := prometheus.NewHistogramVec(prometheus.HistogramOpts{Name: "latency"}, []string{"path"})
			return env.Each(2000, func() { observeLatency(latency, requestPath(env)) })
		},
	}, lab.Scenario{
		Name:  "otel-attributes",
		About: "A histogram has each request's path as an attribute, and no cardinality limit.",
		Leak:  lab.Leaks(lab.Heap, "label-cardinality", otelPackage, here+"recordLatency"),
		Start: func(env *lab.Env) func() {
			provider := metricsdk.NewMeterProvider(
				metricsdk.WithReader(metricsdk.NewManualReader()), metricsdk.WithCardinalityLimit(0))
			latency := must(provider.Meter("lab").Float64Histogram("latency"))
			return env.Each(600, func() { recordLatency(latency, requestPath(env)) })
		},
	}, lab.Scenario{
		Name:  "otel-spans",
		About: "A loop starts each span from the last one's context, which keeps them all.",
		Leak:  lab.Leaks(lab.Heap, "spans-kept", otelPackage, here+"consumeMessage"),
		Start: func(env *lab.Env) func() {
			tracer, ctx := tracesdk.NewTracerProvider().Tracer("lab"), serverContext
			return env.Each(3000, func() {
				if spanContext := consumeMessage(ctx, tracer); !env.Fixed {
					ctx = spanContext
				}
			})
		},
	}, lab.Scenario{
		Name:  "otel-provider",
		About: "Each job makes a TracerProvider and does not shut it down.",
		Leak:  lab.Leaks(lab.Goroutine, "provider-not-shut-down", otelPackage, here+"traceJob"),
		Start: func(env *lab.Env) func() { return env.Each(4, func() { traceJob(env.Fixed) }) },
	})
}

func requestPath(env *lab.Env) string {
	if env.Fixed {
		return "/orders/{id}"
	}
	return "/orders/" + strconv.Itoa(env.Int())
}

func observeLatency(latency *prometheus.HistogramVec, path string) {
	latency.WithLabelValues(path).Observe(0.1)
}

func recordLatency(latency metric.Float64Histogram, path string) {
	latency.Record(serverContext, 0.1, metric.WithAttributes(attribute.String("path", path)))
}

func consumeMessage(ctx context.Context, tracer trace.Tracer) context.Context {
	ctx, span := tracer.Start(ctx, "consume")
	defer span.End()
	span.SetAttributes(attribute.String("queue", "orders"), attribute.Int("attempt", 1))
	return ctx
}

func traceJob(fixed bool) {
	provider := tracesdk.NewTracerProvider(tracesdk.WithBatcher(tracetest.NewNoopExporter()))
	if fixed {
		defer provider.Shutdown(serverContext)
	}
}
