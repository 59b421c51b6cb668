package formats

import "strings"

// usualNames holds what people call their columns, as plainName spells it.
var usualNames = fieldNames{
	roleTime: strings.Fields(`timestamp timeiso8601 msec datetime timelocal time ts starttime eventtime unixtime epoch
		unixtimestamp timeutc timestamputc clocktime reqtime timestampms timestampus timestampns epochms epochus epochns
		timestampmillis timestampmicros timestampnanos tsms tsus tsns timestamps times timesec timeseconds timems timeus timens
		relativeunix optime t`),
	roleDate: {"date", "day"},
	roleObject: strings.Fields(`object cachekey requesturi url urloriginal requesturl objectid objid obj objectkey objectname uri
		path urlpath requestpath uripath key lbn lba blockid block contentid videoid itemid movieid fileid resource filename file
		page item video content asset hashedhostpathquery hashedpathquery hashedhostandpath hashedhostpath
		keyhash hashedkey keyid anonkey anonymizedkey objecthash urlhash hashedurl photoid chunkid segmentid oid id`),
	roleHost:    strings.Fields(`httphost requesthost vhost virtualhost authority urldomain domain host servername hostname`),
	roleVolume:  strings.Fields(`volumeid volume disknumber diskid disk deviceid device lun asu`),
	roleQuery:   strings.Fields(`querystring query args uriquery urlquery requestquery`),
	roleRequest: strings.Fields(`request requestline`),
	roleSize: strings.Fields(`size objectsize objsize sizebytes objectsizebytes sizeinbytes filesize contentsize iosize valuesize
		contentlength length len`),
	roleBytes: strings.Fields(`bytes bodybytessent bytessent sentbytes responsebytes responsesize responsebodysize
		httpresponsebodybytes respbytes bytesout bodybytes bytestransferred transferredbytes`),
	roleClient: strings.Fields(`client clientip clientid remoteaddr remoteip remoteaddress remotehost clientaddr clientaddress
		ip ipaddress sourceip srcip remote userid user viewer uid`),
	roleForwarded: strings.Fields(`httpxforwardedfor xforwardedfor forwardedfor xff`),
	roleSite:      strings.Fields(`site pop edge edgelocation colo datacenter`),
	roleMethod:    strings.Fields(`method requestmethod httpmethod httprequestmethod verb`),
	roleStatus: strings.Fields(`status statuscode httpstatus httpstatuscode responsestatus responsecode httpresponsestatuscode
		httpcode response code`),
	roleCache:    strings.Fields(`cache cachestatus upstreamcachestatus cacheresult cachestate xcache xcachestatus hitmiss`),
	roleHit:      strings.Fields(`cachehit hit ishit`),
	roleDuration: strings.Fields(`duration durations durationsec durationseconds watchtime watchduration watched`),
	roleLayers:   {"layers"},

	roleOffset:       strings.Fields(`offset byteoffset iooffset`),
	roleRangeStart:   strings.Fields(`rangestart scrangestart rangestartoffset rangefrom rangebegin rangefirst startbyte bytestart firstbytepos startoffset`),
	roleRangeEnd:     strings.Fields(`rangeend scrangeend rangeendoffset rangeto rangelast endbyte byteend lastbytepos endoffset`),
	roleRange:        strings.Fields(`range httprange requestrange reqrange rangeheader byterange rangerequest`),
	roleContentRange: strings.Fields(`contentrange senthttpcontentrange responsecontentrange respcontentrange httpcontentrange`),
	roleLifetime:     {"lifetime"},
	roleTTL:          strings.Fields(`ttl ttls ttlsec ttlseconds cachettl objttl objectttl berespttl edgettl maxage maxagesec upstreamhttpxaccelexpires`),
	roleCacheable:    strings.Fields(`cacheable iscacheable`),
	roleEdgeControl: strings.Fields(`cdncachecontrol surrogatecontrol senthttpcdncachecontrol senthttpsurrogatecontrol
		upstreamhttpcdncachecontrol upstreamhttpsurrogatecontrol`),
	roleCacheControl: strings.Fields(`upstreamhttpcachecontrol senthttpcachecontrol responsecachecontrol respcachecontrol
		upstreamcachecontrol cachecontrol`),
	roleExpires:      strings.Fields(`upstreamhttpexpires senthttpexpires responseexpires respexpires expires`),
	roleResponseDate: strings.Fields(`upstreamhttpdate senthttpdate responsedate`),
	roleAge:          strings.Fields(`upstreamhttpage senthttpage responseage respage age`),
	roleTier:         strings.Fields(`tier cachetier ismidgress midgress issubrequest subrequest isshield fastlyisshield`),
	roleViewer:       strings.Fields(`isedge fastlyisedge isreceivedfromclient`),
	roleRepeat:       {"opcount"},
}

var (
	operationNames      = strings.Fields(`op operation opcode optype opname iotype rw readwrite`)
	vagueOperationNames = strings.Fields(`cmd command action requesttype reqtype type`)
	blockNames          = strings.Fields(`lbn lba block`)
)
