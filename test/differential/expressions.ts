/** One expression to a line, or several with two spaces between them. */
const listed = (text: TemplateStringsArray): string[] => text.raw[0].trim().split(/\s{2,}/);

/** Expressions over the edge rows. None may fail on any row, since that would stop Flink's whole job. */
export const EXPRESSIONS = {
  arithmetic: listed`
    i + n  i - n  i * i  -i  ti + ti  ti * si  -ti  b + i  b * b  b - 1  -b  i / NULLIF(n, 0)  b / NULLIF(n, 0)
    i % NULLIF(n, 0)  MOD(b, NULLIF(n, 0))  MOD(i, 3)  MOD(ti, 4)  MOD(m, 3)  MOD(m, 0.3)
    f + f  f * 3  d + f  CAST(f + b AS DOUBLE)  f * m  d / n  d * i  d - m  -d  1e0 / d
    m + m  m - i  m * m  m * 100  m / 3  m / NULLIF(m, 0)  i / 2.0  m * b  -m  m + 0.005  1 / 3.0  7 / 2
    w + w  w * m  w * w  w / 7  w - m  m / NULLIF(w, 0)  b * 1.5  2 + 3 * 4 - 1  i + CAST(NULL AS INT)
  `,
  rounding: listed`
    ROUND(d)  ROUND(d, 2)  ROUND(d, -1)  ROUND(f, 1)  ROUND(m)  ROUND(m, 1)  ROUND(m, 4)  ROUND(m, -1)  ROUND(w, 17)
    ROUND(i, -1)  ROUND(b, -2)  ROUND(i, 2)  ROUND(d, n)  TRUNCATE(COALESCE(n, 0) / 7e0, 1)  TRUNCATE(m, 1)  TRUNCATE(m)  TRUNCATE(i, -1)
    FLOOR(d)  CEIL(d)  CEILING(f)  FLOOR(m)  CEIL(m)  FLOOR(w)  FLOOR(i)  FLOOR(ms / 1000)
    ABS(i)  ABS(b)  ABS(ti)  ABS(d)  ABS(m)  SIGN(i)  SIGN(d)  SIGN(m)  SIGN(b)
    POWER(n, 2)  POWER(2, n)  SQRT(d)  SQRT(m)  PI()  DEGREES(d)  RADIANS(d)
    CAST(EXP(n / 2) AS FLOAT)  CAST(LN(d) AS FLOAT)  CAST(LOG10(d) AS FLOAT)  CAST(LOG2(d) AS FLOAT)  CAST(LOG(d) AS FLOAT)
    CAST(LOG(3, d) AS FLOAT)  CAST(SIN(d) AS FLOAT)  CAST(COS(d) AS FLOAT)  CAST(TAN(d) AS FLOAT)
    CAST(ASIN(d) AS FLOAT)  CAST(ACOS(d) AS FLOAT)  CAST(ATAN(d) AS FLOAT)  CAST(ATAN2(d, n) AS FLOAT)
  `,
  casts: listed`
    CAST(i AS TINYINT)  CAST(b AS INT)  CAST(b AS SMALLINT)  CAST(b AS DOUBLE)  CAST(CAST(b AS FLOAT) AS DOUBLE)  CAST(d AS INT)
    CAST(d AS BIGINT)  CAST(d AS TINYINT)  CAST(f AS DOUBLE)  CAST(d AS FLOAT)  CAST(f AS INT)  CAST(d AS DECIMAL(10,2))
    CAST(f AS DECIMAL(20,10))  CAST(m AS INT)  CAST(m AS DECIMAL(4,1))  CAST(m AS DOUBLE)  CAST(w AS BIGINT)
    CAST(w AS DOUBLE)  CAST(w AS FLOAT)  CAST(i AS DECIMAL(5,2))  CAST(m AS DECIMAL)  CAST(ok AS INT)  CAST(i AS BOOLEAN)
    CAST(ok AS DECIMAL(3,1))  ok  f  d  m  w  dt  tm  ts  ns  ltz  arr  r
    TRY_CAST(num AS INT)  TRY_CAST(num AS TINYINT)  TRY_CAST(num AS BIGINT)  TRY_CAST(num AS DOUBLE)  CAST(TRY_CAST(num AS FLOAT) AS DOUBLE)
    TRY_CAST(num AS DECIMAL(6,2))  TRY_CAST(num AS BOOLEAN)  TRY_CAST(stamp AS DATE)  TRY_CAST(stamp AS TIME)
    TRY_CAST(stamp AS TIMESTAMP(3))  TRY_CAST(stamp AS TIMESTAMP(0))  TRY_CAST(stamp AS TIMESTAMP)
    CAST(s AS VARCHAR(3))  CAST(s AS CHAR(5))  CAST(i AS VARCHAR(2))  CAST(s AS BYTES)  CAST(ns AS TIMESTAMP(3))
    CAST(ts AS TIMESTAMP(6))  CAST(ts AS TIMESTAMP(0))  CAST(ts AS DATE)  CAST(ts AS TIME)  CAST(dt AS TIMESTAMP(3))
    CAST(ARRAY[i, n] AS ARRAY<DOUBLE>)  CAST(r AS ROW<x BIGINT, y ROW<z STRING>>)
  `,
  logic: listed`
    i = n  i <> n  i < b  d <= m  m > i  w >= m  f = d  s < t  s = t  ts > CAST(dt AS TIMESTAMP)  ts < ns  ok = TRUE  dt = '2024-05-20'
    ts >= '2024-01-01 00:00:00'  ok AND i > 0  ok OR i > 0  NOT ok  ok IS TRUE  ok IS NOT TRUE  ok IS FALSE  ok IS NOT FALSE
    s IS NULL  r IS NOT NULL  i IS DISTINCT FROM n  s IS NOT DISTINCT FROM t  n BETWEEN 0 AND 3  n NOT BETWEEN i AND 3
    n IN (1, 2, 3)  n NOT IN (1, 2)  n IN (1, i)  t IN ('a', 'aa', '')  m IN (2.5, 100)  b IN (10, -3)
    COALESCE(s, t, 'none')  COALESCE(m, i)  COALESCE(n, b)  IFNULL(t, 'none')  IFNULL(m, 0)  NULLIF(t, '')  NULLIF(n, 1)
    IF(ok, s, t)  IF(n > 0, i, b)  IF(ok, m, 0)  IF(ok, 'yes', 'no')  IF(ok, d, i)
    CASE WHEN n > 1 THEN 'many' WHEN n = 1 THEN 'one' END  CASE n WHEN 1, 2 THEN m WHEN 3 THEN i ELSE 0 END
    CASE t WHEN 'a' THEN 1 ELSE 2.5 END  CASE WHEN ok THEN ts ELSE ns END  GREATEST(i, n)  LEAST(b, 5)  GREATEST(s, t)  LEAST(d, 1)
  `,
  text: listed`
    s || t  CONCAT(s, '-', t)  CONCAT_WS('|', s, t, num)  CONCAT_WS(t, s, 'z')  SUBSTRING(s, 2)  SUBSTRING(s, n)
    SUBSTRING(s FROM n FOR 2)  SUBSTR(s, 2, 3)  SUBSTRING(s, 2, ABS(n))  LEFT(s, n)  RIGHT(s, n)  CHAR_LENGTH(s)  CHARACTER_LENGTH(t)
    LOWER(s)  UPPER(s)  INITCAP(s)  REVERSE(s)  TRIM(s)  LTRIM(s)  RTRIM(s)  BTRIM(s, 'ah')  LTRIM(s, 'a ')  RTRIM(s, 'ad')
    TRIM(LEADING 'a' FROM s)  TRIM(TRAILING FROM s)  TRIM(BOTH 'a' FROM s)  LPAD(url, n, '*')  RPAD(s, 8, 'xy')  LPAD(num, 5, 'ab')  RPAD(num, 5, '')
    LPAD(CAST(n AS STRING), 2, '0')  REPLACE(s, t, '_')  REPLACE(s, 'l', '$0')  OVERLAY(s PLACING 'XY' FROM n)
    OVERLAY(num PLACING 'XY' FROM 1 FOR n)  REPEAT(t, n)  POSITION(t IN s)  LOCATE(t, s)  LOCATE('a', s, n)  INSTR(s, t)
    STARTSWITH(s, t)  ENDSWITH(s, t)  SPLIT_INDEX(s, ',', n)  SPLIT_INDEX(s, t, 1)  SPLIT_INDEX(s, 32, 0)  SPLIT(s, ',')
    CHR(i)  ASCII(s)
  `,
  matching: listed`
    s LIKE 'a%'  s LIKE '%o%'  s LIKE '_'  s LIKE 'a_b%'  s NOT LIKE '%d'  s LIKE '%50!%!_%' ESCAPE '!'  s LIKE t  s LIKE '%'
    s LIKE 'line%tab'  s LIKE 'a%a%a'  s SIMILAR TO '(a|x)+'  s NOT SIMILAR TO '[a-z ]+'  s SIMILAR TO 'h%o _orld'
    REGEXP(s, '\d+')  REGEXP(s, '^a.*c$')  REGEXP(s, '(?i)ABC')  REGEXP(s, '\p{Alpha}{5}')  REGEXP_EXTRACT(s, '(\w+) (\w+)', 2)
    REGEXP_EXTRACT(s, '[a-z]+')  REGEXP_EXTRACT(s, '(a)|(x)', 2)  REGEXP_EXTRACT(url, 'q=([^&]*)', 1)  REGEXP_EXTRACT(s, '[\u4e00-\u9fa5]+', 0)
    REGEXP_REPLACE(s, '\s+', '_')  REGEXP_REPLACE(s, '(l+)', '<$1>')  REGEXP_REPLACE(s, '[^\w-]', '')  REGEXP_REPLACE(num, '0*', '-')
    MD5(s)  SHA1(s)  SHA224(s)  SHA256(s)  SHA384(s)  SHA512(s)  HASH_CODE(s)  HASH_CODE(i)  HASH_CODE(b)
    TO_BASE64(s)  FROM_BASE64(TO_BASE64(s))  HEX(s)  HEX(b)  HEX(i)  URL_ENCODE(url)  URL_DECODE(url)
    PARSE_URL(url, 'HOST')  PARSE_URL(url, 'PATH')  PARSE_URL(url, 'QUERY')  PARSE_URL(url, 'QUERY', 'q')  PARSE_URL(url, 'REF')
    PARSE_URL(url, 'PROTOCOL')  PARSE_URL(url, 'FILE')  PARSE_URL(url, 'AUTHORITY')  PARSE_URL(url, 'USERINFO')
  `,
  nested: listed`
    JSON_VALUE(doc, '$.a')  JSON_VALUE(doc, '$.b.c')  JSON_VALUE(doc, '$.l[1]')  JSON_VALUE(doc, '$.l[2].k')  JSON_VALUE(doc, '$[0]')
    JSON_VALUE(doc, '$.[''a b'']')  JSON_VALUE(doc, '$')  JSON_VALUE(doc, 'lax $.a' DEFAULT 'empty' ON EMPTY DEFAULT 'error' ON ERROR)
    JSON_VALUE(doc, 'strict $.a' DEFAULT 'empty' ON EMPTY DEFAULT 'error' ON ERROR)  JSON_VALUE(doc, '$.a' DEFAULT 'empty' ON EMPTY)
    JSON_VALUE(doc, '$.l[0]' RETURNING INTEGER)  JSON_VALUE(doc, '$.l[2].k' RETURNING BOOLEAN)
    JSON_QUERY(doc, '$.a')  JSON_QUERY(doc, '$.l')  JSON_EXISTS(doc, '$.a')  JSON_EXISTS(doc, '$.b')  doc IS JSON  doc IS NOT JSON
    r.a  r.b.c  r.b  arr[1]  arr[3]  arr[ABS(n) + 1]  mp['a']  mp[t]  CARDINALITY(arr)  CARDINALITY(mp)  MAP_KEYS(mp)  MAP_VALUES(mp)
    ARRAY_CONTAINS(arr, 'a')  ARRAY_CONTAINS(arr, t)  ARRAY_JOIN(arr, '+')  ARRAY_JOIN(arr, '+', '?')  ARRAY[i, b]  ARRAY[s, 'z']
    MAP['k', m]  ROW(i, s)  TYPEOF(i + b)  TYPEOF(ts)
  `,
  calendar: listed`
    YEAR(ts)  QUARTER(ts)  MONTH(dt)  WEEK(dt)  WEEK(ts)  DAYOFYEAR(dt)  DAYOFMONTH(ts)  DAYOFWEEK(dt)  DAYOFWEEK(ts)  HOUR(ts)  MINUTE(ts)
    SECOND(ts)  HOUR(tm)  EXTRACT(DAY FROM dt)  EXTRACT(DOY FROM ts)  EXTRACT(DOW FROM dt)  EXTRACT(ISODOW FROM dt)
    EXTRACT(ISOYEAR FROM dt)  EXTRACT(MILLISECOND FROM ts)  EXTRACT(EPOCH FROM ts)
    FLOOR(ts TO HOUR)  FLOOR(ts TO DAY)  FLOOR(ts TO MINUTE)  FLOOR(ts TO WEEK)  FLOOR(ts TO MONTH)  FLOOR(ts TO QUARTER)  FLOOR(dt TO YEAR)
    CEIL(ts TO HOUR)  CEIL(ts TO DAY)  CEIL(ts TO MONTH)  CEIL(dt TO MONTH)
    ts + INTERVAL '8' HOUR  ts - INTERVAL '5' SECOND  ts + INTERVAL '1' MONTH  ts - INTERVAL '1' YEAR  ns + INTERVAL '0.5' SECOND
    ts + INTERVAL '1 02:03:04' DAY TO SECOND  dt + INTERVAL '1' DAY  dt + INTERVAL '1' MONTH  dt - INTERVAL '1-1' YEAR TO MONTH
    tm + INTERVAL '2' HOUR  ts + n * INTERVAL '1' MINUTE  TIMESTAMPADD(HOUR, n, ts)  TIMESTAMPADD(MONTH, n, ts)  TIMESTAMPADD(WEEK, 1, dt)
    TIMESTAMPADD(HOUR, 1, dt)  TIMESTAMPDIFF(DAY, ts, ns)  TIMESTAMPDIFF(MONTH, TIMESTAMP '1969-01-31 12:00:00', ts)  TIMESTAMPDIFF(HOUR, dt, ts)
    TIMESTAMPDIFF(YEAR, dt, DATE '2024-02-29')  TIMESTAMPDIFF(SECOND, ts, TIMESTAMP '2024-05-20 00:00:00')
  `,
  patterns: listed`
    DATE_FORMAT(ts, 'yyyy-MM-dd')  DATE_FORMAT(ts, 'HH')  DATE_FORMAT(ts, 'yyyyMMddHHmmssSSS')  DATE_FORMAT(ts, 'yy/M/d H:m:s.S')
    DATE_FORMAT(ts, 'EEE, d MMM yyyy hh:mm a')  DATE_FORMAT(ts, 'EEEE MMMM G')  DATE_FORMAT(ts, 'YYYY-ww W')  DATE_FORMAT(ts, 'D DDD Q QQQ e')
    DATE_FORMAT(ts, 'k K h u')  DATE_FORMAT(ts, 'yyyy-MM-dd''T''HH''''mm')  DATE_FORMAT(ts, 'yyyy年MM月dd日')  DATE_FORMAT(ns, 'ss.SSSSSSSSS n')
    DATE_FORMAT(ts, IF(ok, 'yyyy', 'MMdd'))  DATE_FORMAT(stamp, 'yyyy/MM/dd HH')  DATE_FORMAT(CAST(dt AS TIMESTAMP), 'yyyyMMdd')
    DATE_FORMAT(early, 'yyyy-MM-dd HH:mm:ss.SSS')  DATE_FORMAT(stamp, 'ss.SSS u')  TO_TIMESTAMP(stamp)  TO_TIMESTAMP(stamp, 'yyyy-MM-dd HH:mm:ss')  TO_TIMESTAMP(stamp, 'yyyyMMdd')  TO_TIMESTAMP(stamp, 'dd/MM/yyyy HH:mm')
    TO_TIMESTAMP(stamp, 'yyyy-MM-dd''T''HH:mm:ss')  TO_TIMESTAMP(stamp, 'yyyy-MM-dd HH:mm:ss.SSS')  TO_TIMESTAMP(stamp, 'yyyy-MM-dd''T''HH:mm:ssXXX')
    TO_DATE(SUBSTRING(CAST(ts AS STRING), 1, 10))  TO_DATE(CAST(ts AS STRING))  TO_DATE(DATE_FORMAT(ts, 'yyyyMMdd'), 'yyyyMMdd')
    CONVERT_TZ(stamp, 'UTC', 'Asia/Kolkata')  CONVERT_TZ(stamp, 'America/New_York', 'GMT+08:00')
  `,
  zones: listed`
    ltz  DATE_FORMAT(ltz, 'yyyy-MM-dd HH:mm')  DATE_FORMAT(ts, 'yyyy-MM-dd HH:mm')  CAST(ltz AS TIMESTAMP(3))  CAST(ltz AS DATE)  CAST(ltz AS TIME)
    CAST(ts AS TIMESTAMP_LTZ(3))  CAST(dt AS TIMESTAMP_LTZ(3))  TRY_CAST(stamp AS TIMESTAMP_LTZ(3))  HOUR(ltz)  DAYOFMONTH(ltz)  YEAR(ltz)  EXTRACT(EPOCH FROM ltz)
    FLOOR(ltz TO MINUTE)  FLOOR(IF(MONTH(ltz) IN (5, 12), ltz, CAST(NULL AS TIMESTAMP_LTZ(3))) TO DAY)  ts >= ltz  ltz + INTERVAL '1' DAY  ltz + INTERVAL '1' MONTH  ltz > ts
    TIMESTAMPADD(HOUR, 1, ltz)  TO_TIMESTAMP_LTZ(ms, 3)  TO_TIMESTAMP_LTZ(ms / 1000, 0)  TO_TIMESTAMP_LTZ(b, 3)  TO_TIMESTAMP_LTZ(d, 0)
    TO_TIMESTAMP_LTZ(m, 3)  TO_TIMESTAMP_LTZ(ms)  TO_TIMESTAMP_LTZ(CAST(CAST(ts AS TIMESTAMP(0)) AS STRING), 'yyyy-MM-dd HH:mm:ss', 'Asia/Tokyo')
    TO_TIMESTAMP_LTZ(CAST(CAST(ts AS TIMESTAMP(0)) AS STRING))  DATE_FORMAT(TO_TIMESTAMP_LTZ(ms, 3), 'yyyyMMddHH')
    FROM_UNIXTIME(ms / 1000)  FROM_UNIXTIME(ms / 1000, 'yyyy-MM-dd''T''HH:mm:ss.SSS Z XXX u')  FROM_UNIXTIME(i, 'yyyyMMdd')
    TO_TIMESTAMP(FROM_UNIXTIME(ms / 1000))  UNIX_TIMESTAMP(stamp)  UNIX_TIMESTAMP(REPLACE(TRIM(stamp), '-', ''), 'yyyyMMdd')  UNIX_TIMESTAMP(CAST(ts AS STRING))
    UNIX_TIMESTAMP(stamp, 'yyyy-MM-dd''T''HH:mm:ssXXX')
  `,
  clock: listed`
    NOW() > ts  PROCTIME() IS NOT NULL  CURRENT_TIMESTAMP > ltz  CURRENT_ROW_TIMESTAMP() > ltz  LOCALTIMESTAMP > ts  CURRENT_DATE > dt
    CHAR_LENGTH(CAST(CURRENT_TIME AS STRING)) >= 8  HOUR(LOCALTIME) < 24  UNIX_TIMESTAMP() > 1700000000  CHAR_LENGTH(UUID())  RAND() < 1
  `,
};
