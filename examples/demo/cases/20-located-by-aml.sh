# shellcheck shell=bash disable=SC2154
begin_case "A call with no location; 300 ms later the phone sends a fix in Blois as AML"
call +33639980002 --fix 47.587,1.33,8@300 --aml-url "$aml_url"
show_timeline
arrived +33639980002 "$(psap_for "$blois_uri")" '"lat":47.587,"lon":1.33,"radius":8'
