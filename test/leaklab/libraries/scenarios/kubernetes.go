package scenarios

import (
	"context"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
	"k8s.io/apimachinery/pkg/watch"
	"k8s.io/client-go/dynamic"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/cache"

	"leaklab/lab"
	"leaklab/libraries/peers"
)

func init() {
	lab.Register(lab.Scenario{
		Name:  "kubernetes-watch",
		About: "Each job watches pods and does not stop the watch.",
		Leak:  lab.Leaks(lab.Goroutine, "watch-not-stopped", "k8s.io/", here+"watchPods"),
		Start: func(env *lab.Env) func() {
			client := must(dynamic.NewForConfig(&rest.Config{Host: "http://" + peers.Endless(), QPS: -1}))
			pods := client.Resource(schema.GroupVersionResource{Version: "v1", Resource: "pods"})
			return env.Each(4, func() { watchPods(pods, env.Fixed) })
		},
	}, lab.Scenario{
		Name:  "kubernetes-handler",
		About: "Each job adds an event handler to a shared informer and does not remove it.",
		Leak:  lab.Leaks(lab.Goroutine, "informer-not-stopped", "k8s.io/", here+"followPods"),
		Start: func(env *lab.Env) func() {
			informer := cache.NewSharedInformer(noPods{}, &unstructured.Unstructured{}, 0)
			go informer.RunWithContext(serverContext)
			cache.WaitForCacheSync(serverContext.Done(), informer.HasSynced)
			return env.Each(4, func() { followPods(informer, env.Fixed) })
		},
	})
}

// noPods is an empty cluster in which nothing happens.
type noPods struct{}

func (noPods) List(metav1.ListOptions) (runtime.Object, error) {
	return &unstructured.UnstructuredList{}, nil
}

func (noPods) Watch(metav1.ListOptions) (watch.Interface, error) { return watch.NewFake(), nil }

func (noPods) IsWatchListSemanticsUnSupported() bool { return true }

func watchPods(pods dynamic.ResourceInterface, fixed bool) {
	watcher := must(pods.Watch(context.Background(), metav1.ListOptions{}))
	if fixed {
		defer watcher.Stop()
	}
}

func followPods(informer cache.SharedInformer, fixed bool) {
	registration := must(informer.AddEventHandler(cache.ResourceEventHandlerFuncs{}))
	if fixed {
		defer informer.RemoveEventHandler(registration)
	}
}
