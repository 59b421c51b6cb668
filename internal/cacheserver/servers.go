package cacheserver

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"syscall"
	"time"
)

// A minute after the start, nginx's loader would go through the cached files and
// leave the LRU list in the order of their names, so it is all but stopped.
const nginxConfig = `daemon off;
pid nginx.pid;
events { worker_connections 1024; }
http {
	access_log off;
	client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp; uwsgi_temp_path temp; scgi_temp_path temp;
	proxy_cache_path cache keys_zone=cache:16m max_size=%[3]d inactive=1d use_temp_path=off
		manager_sleep=5ms loader_files=1 loader_sleep=1h;
	proxy_cache_path tick keys_zone=tick:64k inactive=0 manager_files=1 manager_sleep=10ms;
	upstream origin { server %[2]s; keepalive 32; }
	server {
		listen %[1]s;
		location / {
			proxy_pass http://origin;
			proxy_http_version 1.1;
			proxy_set_header Connection "";
			proxy_cache cache;
			%[4]s
		}
		location = /.hold { proxy_pass http://%[1]s/.slow; proxy_cache tick; proxy_read_timeout 1h; }
		location = /.slow { limit_rate 1; send_timeout 1h; return 200 %[5]s; }
	}
}
`

const nginxSlices = `slice %d; proxy_cache_key $request_uri$slice_range; proxy_set_header Range $slice_range;`

// Nginx starts nginx with a cache on disk.
func Nginx(c Config) (*Server, error) {
	s, err := prepare()
	if err != nil {
		return nil, err
	}
	slices := ""
	if c.Slice > 0 {
		slices = fmt.Sprintf(nginxSlices, c.Slice)
	}
	config := fmt.Sprintf(nginxConfig, s.address, c.Origin, c.Size, slices, strings.Repeat("x", 3000))
	if err := s.start(config, "nginx", "-p", s.dir, "-c", "config", "-e", "error.log"); err != nil {
		return nil, err
	}
	if c.Prompt {
		if err := s.keepManagerAwake(); err != nil {
			s.Stop()
			return nil, fmt.Errorf("nginx's cache manager: %w", err)
		}
	}
	return s, nil
}

// keepManagerAwake stops nginx's cache manager from sleeping for ten seconds at a
// time, in which a test's small cache would turn over. The manager serves all
// zones whenever one has work, and an entry that is both inactive and in use is
// work that never ends.
func (s *Server) keepManagerAwake() (err error) {
	if s.held, err = net.Dial("tcp", s.address); err != nil {
		return err
	}
	if _, err := s.held.Write([]byte("GET /.hold HTTP/1.0\r\n\r\n")); err != nil {
		return err
	}
	// A reload starts a new manager, which saves waiting for the old one to wake.
	time.Sleep(100 * time.Millisecond)
	if err := s.process.Process.Signal(syscall.SIGHUP); err != nil {
		return err
	}
	return s.await(func() bool {
		log, _ := os.ReadFile(s.path("error.log"))
		return bytes.Contains(log, []byte("long locked"))
	})
}

// Varnish starts Varnish with a cache in memory. It does not stream, so that an
// object is whole before the next request comes.
func Varnish(c Config) (*Server, error) {
	s, err := prepare()
	if err != nil {
		return nil, err
	}
	host, port, _ := net.SplitHostPort(c.Origin)
	config := fmt.Sprintf("vcl 4.1;\nbackend origin { .host = %q; .port = %q; }\nsub vcl_backend_response { set beresp.do_stream = false; }\n", host, port)
	err = s.start(config, "varnishd", "-F", "-j", "none", "-a", s.address, "-T", "none", "-n", s.path("work"), "-f", s.path("config"),
		"-s", fmt.Sprintf("malloc,%d", c.Size), "-p", fmt.Sprintf("default_grace=%g", c.Grace.Seconds()),
		"-p", "thread_pool_min=20", "-p", "vsl_space=2M", "-p", "nuke_limit=10000", "-p", "cli_timeout=120")
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Squid stores nothing while its folder is over the limit, so that is set well
// above the size, and the size is the level at which it starts to evict.
const squidConfig = `http_port %[1]s accel no-vhost defaultsite=origin
cache_peer %[2]s parent %[3]s 0 no-query originserver no-digest no-netdb-exchange
never_direct allow all
http_access allow all
cache_mem 0
cache_dir ufs %[4]s/cache %[5]d 1 1
cache_swap_low 25
cache_swap_high 25
maximum_object_size 1 GB
minimum_expiry_time 0 seconds
range_offset_limit none
quick_abort_min -1 KB
access_log none
cache_log %[4]s/cache.log
pid_filename none
netdb_filename none
visible_hostname localhost
udp_incoming_address 127.0.0.1
dns_nameservers 127.0.0.1
pinger_enable off
shutdown_lifetime 0 seconds
`

// Squid starts Squid with a cache on disk. Size is rounded down to 256 KiB.
func Squid(c Config) (*Server, error) {
	s, err := prepare()
	if err != nil {
		return nil, err
	}
	for _, dir := range []string{"cache", "cache/00", "cache/00/00"} {
		if err := errors.Join(os.Mkdir(s.path(dir), 0o777), os.Chmod(s.path(dir), 0o777)); err != nil {
			s.Stop()
			return nil, err
		}
	}
	host, port, _ := net.SplitHostPort(c.Origin)
	_, ownPort, _ := net.SplitHostPort(s.address)
	config := fmt.Sprintf(squidConfig, s.address, host, port, s.dir, 4*c.Size>>20)
	if err := s.start(config, "squid", "-N", "-n", "wlab"+ownPort, "-f", s.path("config")); err != nil {
		return nil, err
	}
	return s, nil
}
